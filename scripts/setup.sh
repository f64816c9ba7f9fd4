# shellcheck shell=bash
# Installing and building, for ./run and the scripts beside this one. The working directory is the project's root.

export PIP_DISABLE_PIP_VERSION_CHECK=1

BUILD_PACKAGES=(g++ cmake pkgconf ninja-build ccache libeigen3-dev libboost-dev libhwy-dev libgrpc++-dev libprotobuf-dev protobuf-compiler
  protobuf-compiler-grpc libspdlog-dev libcli11-dev nlohmann-json3-dev libstb-dev fonts-dejavu-core
  libsqlite3-dev libpq-dev libssl-dev prometheus-cpp-dev libcivetweb-dev civetweb zlib1g-dev libcurl4-openssl-dev
  libhdf5-dev libnetcdf-dev libmatio-dev libzip-dev libpugixml-dev libseccomp-dev libmicrohttpd-dev)
PACKAGING_PACKAGES=(dpkg-dev file)
TEST_PACKAGES=(libgtest-dev libgmock-dev libbenchmark-dev)

as_root() {
  if [[ $(id -u) == 0 ]]; then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    echo "run: this needs root, and there is no sudo. As root, run: $*" >&2
    return 1
  fi
}

# Installs those of the Debian packages that are missing.
install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "run: this is not Debian, so install the equivalents of these yourself: $*" >&2
    return 0
  fi
  local package missing=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  echo "Installing ${missing[*]}" >&2
  as_root apt-get update -qq >&2
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# python_environment NAME PIP-ARGUMENTS...: a virtual environment in build/venv/NAME that holds these packages.
python_environment() {
  local folder=build/venv/$1
  shift
  [[ $(cat "$folder/wanted" 2>/dev/null) != "$*" ]] || return 0
  install_packages python3 python3-venv ca-certificates
  /usr/bin/python3 -m venv --clear "$folder"
  "$folder/bin/pip" install --quiet "$@"
  echo "$*" >"$folder/wanted"
}

# What the tests, studies and benchmarks compare with and read.
# shellcheck disable=SC2034
SCIENCE_PACKAGES=(numpy grpcio protobuf 'qutip>=5' matplotlib)
# What writes the files that the tests read.
# shellcheck disable=SC2034
FILE_PACKAGES=(pandas xarray scipy h5py hdf5storage netCDF4 openpyxl XlsxWriter)

# What the Python and system tests need, in the environment "newest".
test_environment() {
  install_packages git chromium fonts-dejavu-core openssl postgresql haproxy pgbouncer sqlite3 locales curl octave
  python_environment newest pytest "${SCIENCE_PACKAGES[@]}" "${FILE_PACKAGES[@]}" qiskit websocket-client nbclient ipykernel \
    PyYAML schemathesis==4.32.5
}

# with_checkout ENVIRONMENT SCRIPT ARGUMENTS...: runs Python on this checkout's package and programs.
with_checkout() {
  PATH=$PWD/build/bin:$PATH PYTHONPATH=$PWD/client/python/src:$PWD/tests/support "build/venv/$1/bin/python" -B "${@:2}"
}

# snapshot FOLDER: a git repository that holds the working tree as it is now.
snapshot() {
  mkdir -p "$1"
  git ls-files -z --cached --others --exclude-standard | tar --null --ignore-failed-read -T - -cf - | tar -C "$1" -xf -
  git -C "$1" init -q -b main
  git -C "$1" add -A
  git -C "$1" -c user.name=snapshot -c user.email=snapshot@localhost commit -qm Snapshot
}

# bare_debian FOLDER [PACKAGES]: a minimal Debian of this machine's release, from the mirror that apt is set to.
bare_debian() {
  install_packages debootstrap
  as_root apt-get update -qq
  local mirror release
  release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
  # shellcheck disable=SC2016
  mirror=$(apt-get indextargets --format '$(REPO_URI)' "Codename: $release" 'Origin: Debian' | sed -n 1p)
  as_root debootstrap --variant=minbase ${2:+"--include=$2"} "$release" "$1" ${mirror:+"$mirror"} >/dev/null
  as_root chroot "$1" apt-get clean
}

# configure FOLDER CMAKE-OPTIONS...
configure() {
  local folder=$1 generator=()
  shift
  [[ -f $folder/CMakeCache.txt ]] || generator=(-G Ninja)
  cmake -B "$folder" "${generator[@]}" --log-level=WARNING "$@" >/dev/null
}

# build_programs [TARGETS...]: the two programs by default.
build_programs() {
  (($# > 0)) || set -- spintomo spintomo-server
  install_packages "${BUILD_PACKAGES[@]}"
  [[ -f build/CMakeCache.txt ]] || configure build -DSPINTOMO_TESTS=OFF
  cmake --build build -j "$(nproc)" --target "$@" >&2
}

build_debs() {
  install_packages "${PACKAGING_PACKAGES[@]}"
  build_programs
  (cd build && cpack -B packages >&2)
  mkdir -p dist
  cp build/packages/*.deb dist
  ls dist/*.deb
}

configure_everything() {
  install_packages "${BUILD_PACKAGES[@]}" "${TEST_PACKAGES[@]}"
  # CI sets this. Elsewhere the flags stay those of the first build, so that nothing is compiled twice.
  configure build -DSPINTOMO_TESTS=ON ${SPINTOMO_WERROR:+"-DSPINTOMO_WERROR=$SPINTOMO_WERROR"}
}

build_everything() {
  configure_everything
  cmake --build build -j "$(nproc)"
}
