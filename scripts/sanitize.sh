#!/usr/bin/env bash
# sanitize.sh address: the C++ tests under AddressSanitizer and UBSan.
# sanitize.sh thread: the tests of our concurrent code under ThreadSanitizer. gRPC is not instrumented, so they avoid it.
# sanitize.sh fuzz [SECONDS]: each libFuzzer target, and then the binary formats, for ten minutes each by default.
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

# fuzz TARGET CORPUS LENGTH
fuzz() {
  "build/address/bin/$1-fuzzer" "build/corpus/$2" -artifact_prefix="build/corpus/$2-" -max_total_time="$seconds" \
    -max_len="$3" -timeout=300 -verbosity=0 -print_funcs=0 -print_final_stats=1
}

# The seeds are what the tests of the formats save. A child that crashes only has its file refused, so its report is
# kept, and counts if the fault lies in our code and not in a library's.
fuzz_binary_formats() {
  build_programs
  python_environment fuzz pytest "${SCIENCE_PACKAGES[@]}" "${FILE_PACKAGES[@]}" websocket-client
  with_checkout fuzz -m pytest -q -p no:cacheprovider --basetemp build/corpus/saved tests/system/test_{*_files,workbooks}.py
  rm -rf build/corpus/reports
  mkdir -p build/corpus/binary build/corpus/reports
  find build/corpus/saved -type f -size -20k -exec sh -c 'cp "$1" "build/corpus/binary/$(sha1sum <"$1" | cut -c1-40)"' - {} \;
  local logged=log_path=$PWD/build/corpus/reports/child:allocator_may_return_null=1
  ASAN_OPTIONS=$logged UBSAN_OPTIONS=$logged fuzz files binary 20000
  ! grep -rsE '^(SUMMARY:| +#[01]) .*client/src/' build/corpus/reports
}

checked=address,undefined,fuzzer-no-link
case ${1:-} in
  address)
    build build/address $checked formula-tests core-tests service-tests concurrency-tests
    # The largest spins take most of an hour here, and run the same code.
    printf '%s\n' formula core service concurrency |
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
    seconds=${2:-600}
    fuzz requests requests 1000 &
    fuzz files files 1000
    wait $!
    fuzz_binary_formats
    ;;
  *)
    echo "usage: ./run sanitize address|thread, or ./run fuzz [SECONDS]" >&2
    exit 2
    ;;
esac
