#!/usr/bin/env bash
# Builds the image "spintomo", and ends by reconstructing through a container of it.
# Without a Docker engine it uses Buildah, on a base that debootstrap makes from apt's mirror.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source scripts/setup.sh

# Inside the container: a simulated cat goes into a stored run, and its estimate comes back.
# shellcheck disable=SC2016
trial='set -e
test "$(id -u)" != 0
test ! -e /usr/bin/g++
for _ in $(seq 50); do spintomo health 2>/dev/null && break; sleep 0.2; done
spintomo run create trial --spin 7/2
spintomo simulate --spin 7/2 --state cat --axes fibonacci:45 --shots 2000 --seed 1 | spintomo run append trial -
spintomo run estimate trial --method mle --target cat | tee /tmp/result
grep -q "fix 64 of 64 parameters" /tmp/result
test -s /data/runs.db'

with_docker() {
  docker build -t spintomo .
  container=$(docker run -d spintomo)
  trap 'docker rm -fv "$container" >/dev/null' EXIT
  docker exec -e SPINTOMO_SERVER=127.0.0.1:50051 "$container" sh -c "$trial"
  docker stop "$container" >/dev/null
  [[ $(docker inspect -f '{{.State.ExitCode}}' "$container") == 0 ]]
}

builder() { as_root env BUILDAH_ISOLATION=chroot STORAGE_DRIVER=vfs buildah "$@"; }

make_base() {
  local root base
  root=$(mktemp -d)
  chmod 755 "$root"
  bare_debian "$root"
  base=$(builder from scratch)
  builder add --quiet "$base" "$root" /
  builder commit --quiet --rm "$base" spintomo-base
  as_root rm -rf --one-file-system "$root"
}

with_buildah() {
  install_packages buildah
  builder inspect --type image spintomo-base >/dev/null 2>&1 || make_base
  # Only Docker's format has a health check.
  builder bud --format docker --build-arg BASE=localhost/spintomo-base -t spintomo .
  container=$(builder from --pull-never localhost/spintomo)
  trap 'builder rm "$container" >/dev/null' EXIT
  # This container shares the machine's network, so the server takes a free port on loopback.
  # shellcheck disable=SC2016
  builder run "$container" bash -ec '
    exec 3< <(exec spintomo-server --listen 127.0.0.1:0)
    server=$!
    trap "kill $server" EXIT
    read -r _ _ address <&3
    SPINTOMO_SERVER=$address sh -c "$1"
    trap - EXIT
    kill -TERM $server
    wait $server' trial "$trial"
}

if docker info >/dev/null 2>&1; then with_docker; else with_buildah; fi
echo "The image spintomo reconstructed a simulated state, and its server exited with 0 on SIGTERM."
