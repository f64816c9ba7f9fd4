#!/usr/bin/env bash
# wheel.sh: puts into dist a wheel that carries both programs and the libraries that they need.
# wheel.sh bare: also tries it in a minimal Debian that has only Python.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source scripts/setup.sh
install_packages patchelf binutils
build_programs wheel-spintomo wheel-spintomo-server
python_environment wheel auditwheel wheel 'patchelf>=0.14.5'
export PATH=$PWD/build/venv/wheel/bin:$PATH
scratch=$(mktemp -d)
trap 'rm -rf --one-file-system "$scratch" 2>/dev/null || as_root rm -rf --one-file-system "$scratch"' EXIT

stage=$scratch/stage
programs=$stage/src/spintomo_programs
mkdir -p "$stage/src"
cp client/python/pyproject.toml "$stage"
cp -r client/python/src/spintomo client/wheel/spintomo_programs "$stage/src"
for name in spintomo spintomo-server; do strip -o "$programs/$name" "build/bin/wheel-$name"; done
# netCDF's library is loaded by its soname, so it goes beside the programs and keeps that name.
netcdf=$(sed -n 's/^SPINTOMO_LIB_netcdf:FILEPATH=//p' build/CMakeCache.txt)
cp "$netcdf" "$programs/$(patchelf --print-soname "$netcdf")"
# shellcheck disable=SC2016
patchelf --set-rpath '$ORIGIN' "$programs/spintomo"
sed -i 's/^"\*" = \[/&"spintomo*", "libnetcdf*", "NOTICES.txt", /' "$stage/pyproject.toml"
cat >>"$stage/pyproject.toml" <<'END'

[project.scripts]
spintomo = "spintomo_programs:command_line"
spintomo-server = "spintomo_programs:server"
END

# The Debian packages of what is compiled in, and of every library but those that manylinux expects of the system.
mapfile -t bundled < <(
  {
    printf '%s\n' fonts-dejavu-core libboost-dev libcli11-dev libeigen3-dev libstb-dev nlohmann-json3-dev
    dpkg-query --search "$(realpath "$netcdf")" | sed 's/:.*//'
    ldd "$programs"/spintomo* "$netcdf" | awk '$2 == "=>" && $1 !~ /^lib(c|m|z|gcc_s|stdc\+\+|resolv|pthread|dl)\.so/ { print $1 }' | sort -u |
      while read -r library; do dpkg-query --search "*-linux-gnu*/$library" | sed -n '1s/:.*//p'; done
  } | sort -u
)
{
  echo "The programs carry these Debian packages, unchanged. The sources of each version are at sources.debian.org."
  echo "The shared libraries are in spintomo.libs, where they can be replaced. Each package's licence follows this list."
  dpkg-query --show "${bundled[@]}"
  for package in "${bundled[@]}" $(dpkg-query --show -f '${Package} ' 'libboost1.*-dev' 2>/dev/null); do
    [[ ! -f /usr/share/doc/$package/copyright ]] || tail -v -n +1 "/usr/share/doc/$package/copyright"
  done
  tail -v -n +1 /usr/share/common-licenses/{Apache-2.0,LGPL-2.1,LGPL-3,GPL-3,MPL-2.0}
} >"$programs/NOTICES.txt"

pip wheel -q --no-deps -w "$scratch/pure" "$stage"
wheel tags --remove --platform-tag "linux_$(uname -m)" "$scratch"/pure/*.whl >/dev/null
# auditwheel takes only a wheel that says that it is not pure.
wheel unpack -d "$scratch/unpacked" "$scratch"/pure/*.whl >/dev/null
sed -i 's/Root-Is-Purelib: true/Root-Is-Purelib: false/' "$scratch"/unpacked/*/*.dist-info/WHEEL
wheel pack -d "$scratch/pure" "$scratch"/unpacked/* >/dev/null
auditwheel repair -w "$scratch/done" "$scratch"/pure/*.whl 2>"$scratch/log" || { cat "$scratch/log" >&2 && exit 1; }
mkdir -p dist
cp "$scratch"/done/*.whl dist
wheel=dist/$(basename "$scratch"/done/*.whl)
echo "$wheel"
[[ ${1:-} == bare ]] || exit 0

root=$scratch/root
chmod 755 "$scratch"
bare_debian "$root" python3-venv
pip download -q -d "$root/tmp/wheels" "$wheel"
cp tests/consumer/uses_wheel.py "$root/tmp"
# The loader finds the bundled libraries through /proc.
as_root unshare --fork --pid --mount-proc --root "$root" env -i PATH=/opt/lab/bin:/usr/bin HOME=/tmp sh -ec '
  python3 -m venv /opt/lab
  /opt/lab/bin/pip install -q --no-index --find-links /tmp/wheels spintomo
  /opt/lab/bin/python /tmp/uses_wheel.py'
