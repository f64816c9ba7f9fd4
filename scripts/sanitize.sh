#!/usr/bin/env bash
# sanitize.sh address: the C++ tests under AddressSanitizer and UBSan.
# sanitize.sh thread: the tests of our concurrent code under ThreadSanitizer. gRPC is not instrumented, so they avoid it.
# sanitize.sh fuzz [SECONDS]: each libFuzzer target, for ten minutes by default.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source scripts/setup.sh
install_packages "${BUILD_PACKAGES[@]}" "${TEST_PACKAGES[@]}" clang libclang-rt-dev

# build FOLDER SANITIZERS TARGETS...
build() {
  configure "$1" -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=None -DSPINTOMO_TESTS=ON \
    -DCMAKE_CXX_FLAGS="-O1 -gline-tables-only -fsanitize=$2 -fno-sanitize-recover=all -fno-sanitize=vptr,alignment"
  cmake --build "$1" -j "$(nproc)" --target "${@:3}"
}

checked=address,undefined,fuzzer-no-link
case ${1:-} in
  address)
    build build/address $checked core-tests service-tests concurrency-tests
    # The largest spins take most of an hour here, and run the same code.
    printf '%s\n' core service concurrency |
      xargs -P "$(nproc)" -I {} env build/address/bin/{}-tests --gtest_brief=1 --gtest_filter='-*Largest*'
    ;;
  thread)
    build build/thread thread concurrency-tests
    setarch -R build/thread/bin/concurrency-tests --gtest_brief=1
    ;;
  fuzz)
    build build/address $checked files-fuzzer requests-fuzzer files-replay requests-replay
    for target in files requests; do
      mkdir -p "build/corpus/$target"
      "build/address/bin/$target-replay" "tests/fuzz/$target.txt" "build/corpus/$target" >/dev/null
    done
    printf '%s\n' files requests | xargs -P 2 -I {} env build/address/bin/{}-fuzzer build/corpus/{} \
      -artifact_prefix=build/corpus/{}- -max_total_time="${2:-600}" -max_len=1000 -timeout=30 -verbosity=0 -print_funcs=0 -print_final_stats=1
    ;;
  *)
    echo "usage: ./run sanitize address|thread, or ./run fuzz [SECONDS]" >&2
    exit 2
    ;;
esac
