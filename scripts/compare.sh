#!/usr/bin/env bash
# compare.sh COMMIT [CASES]: builds that commit's server, and compares its results with those of this checkout.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source scripts/setup.sh

programs=$(scripts/build-commit.sh "${1:?usage: ./run compare COMMIT [CASES]}")
build_programs
python_environment studies "${SCIENCE_PACKAGES[@]}"
stores=$(mktemp -d)
trap 'rm -rf "$stores"' EXIT
with_checkout studies tests/studies/compare.py "$programs/spintomo-server" "$stores" "${@:2}"
