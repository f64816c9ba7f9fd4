#!/usr/bin/env bash
# Tests the Python package from a wheel with the oldest dependencies, and from a git URL with the newest.
# Then it runs the system tests. The programs must be built. Arguments go to pytest.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source scripts/setup.sh

test_environment
# The oldest dependencies have no wheels for a Python after 3.11.
oldest=(numpy==1.23.2 grpcio==1.49.1 protobuf==4.21.1)
/usr/bin/python3 -c 'import sys; sys.exit(sys.version_info >= (3, 12))' || oldest=(numpy grpcio protobuf)
python_environment oldest pytest "${oldest[@]}"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

snapshot "$scratch/repository"
build/venv/newest/bin/pip install -q --force-reinstall --no-deps "git+file://$scratch/repository#subdirectory=client/python"
build/venv/newest/bin/pip wheel -q --no-deps -w "$scratch" "$scratch/repository/client/python"
build/venv/oldest/bin/pip install -q --force-reinstall --no-deps "$scratch"/spintomo-*.whl

export PATH=$PWD/build/bin:$PATH PYTHONDONTWRITEBYTECODE=1
(($# > 0)) || build/venv/oldest/bin/pytest -q --tb=short -p no:cacheprovider tests/python/test_{client,processes,runs}.py
build/venv/newest/bin/pytest -q --tb=short -p no:cacheprovider tests/python tests/system "$@"
