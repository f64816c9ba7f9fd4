#!/usr/bin/env bash
# compare.sh COMMIT [CASES]: builds that commit's server, and compares its results with those of this checkout.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source scripts/setup.sh

commit=$(git rev-parse --verify --short "${1:?usage: ./run compare COMMIT [CASES]}^{commit}")
folder=build/compare/$commit
mkdir -p "$folder"
git archive "$commit" | tar -C "$folder" -xf -
"$folder/run" build
build_programs
python_environment studies "${SCIENCE_PACKAGES[@]}"
stores=$(mktemp -d)
trap 'rm -rf "$stores"' EXIT
with_checkout studies tests/studies/compare.py "$folder/build/bin/spintomo-server" "$stores" "${@:2}"
