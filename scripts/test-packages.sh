#!/usr/bin/env bash
# Uses each package from outside the checkout, up to a reconstruction. Everything must be built.
# With "fetch" it also builds both libraries anew from a git URL, which takes some minutes.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source scripts/setup.sh
install_packages git "${PACKAGING_PACKAGES[@]}"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp -r tests/consumer "$scratch"

# consume NAME CMAKE-OPTIONS...: builds the other project, and runs its user of the core.
consume() {
  local folder=$scratch/$1
  shift
  configure "$folder" -S "$scratch/consumer" "$@"
  cmake --build "$folder" -j "$(nproc)"
  "$folder/uses-core"
}

# ask_server SERVER CLIENT
ask_server() (
  exec {greeting}< <(exec "$1" --listen 127.0.0.1:0 --log-level warn)
  server=$!
  trap 'kill "$server" && wait "$server"' EXIT
  read -r _ _ address <&"$greeting"
  "$2" "$address"
)

without_grpc=(-DWITH_CLIENT=OFF -DCMAKE_DISABLE_FIND_PACKAGE_Protobuf=ON --no-warn-unused-cli)

cmake --install build --prefix "$scratch/installed" >/dev/null
mv "$scratch/installed" "$scratch/moved"
consume found -DCMAKE_PREFIX_PATH="$scratch/moved"
ask_server "$scratch/moved/bin/spintomo-server" "$scratch/found/uses-client"

(cd build && cpack -B "$scratch/debs" >/dev/null)
for package in "$scratch"/debs/*.deb; do dpkg-deb --extract "$package" "$scratch/root"; done
[[ $(dpkg-deb --field "$scratch"/debs/spintomo_*.deb Depends) == *libgrpc++* ]]
[[ $(SPINTOMO_BIN=$scratch/root/usr/bin scripts/demo.sh) == *"fix 64 of 64 parameters"* ]]
consume unpacked -DCMAKE_PREFIX_PATH="$scratch/root/usr" -DCMAKE_CXX_FLAGS=-march=native "${without_grpc[@]}"

wheel=$(scripts/wheel.sh)
/usr/bin/python3 -m venv "$scratch/lab"
"$scratch/lab/bin/pip" install -q "$wheel"
PATH=$scratch/lab/bin:/usr/bin XDG_DATA_HOME=$scratch "$scratch/lab/bin/python" -B tests/consumer/uses_wheel.py

if [[ ${1:-} == fetch ]]; then
  snapshot "$scratch/repository"
  consume fetched -DSPINTOMO_URL="file://$scratch/repository" "${without_grpc[@]}"
  consume fetched -DWITH_CLIENT=ON -DCMAKE_DISABLE_FIND_PACKAGE_Protobuf=OFF
  ask_server build/bin/spintomo-server "$scratch/fetched/uses-client"
fi
echo "packages: all work"
