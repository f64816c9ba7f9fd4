#!/usr/bin/env bash
# The C++ tests but the slowest, beside the Python package's. Everything must be built.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source scripts/setup.sh
python_environment quick pytest "${SCIENCE_PACKAGES[@]}" "${FILE_PACKAGES[@]}" qiskit

OMP_NUM_THREADS=1 with_checkout quick -m pytest -q --tb=short -p no:cacheprovider tests/python &
python_tests=$!
status=0
scripts/check-layers.sh || status=1
for program in formula core service concurrency; do
  "build/bin/$program-tests" --gtest_brief=1 --gtest_filter='-*Largest*:PowerLoss.*' || status=1
done
wait $python_tests || status=1
exit $status
