#!/usr/bin/env bash
# Tests the Python package from a wheel with the oldest dependencies, and from a git URL with the newest.
# Then it runs the system tests. The programs must be built. Arguments go to pytest.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source scripts/setup.sh

install_packages git chromium fonts-dejavu-core openssl postgresql-15 haproxy pgbouncer sqlite3 locales
python_environment oldest pytest numpy==1.23.2 grpcio==1.49.1 protobuf==4.21.1
python_environment newest pytest numpy grpcio protobuf 'qutip>=5' matplotlib websocket-client
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

snapshot "$scratch/repository"
build/venv/newest/bin/pip install -q --force-reinstall --no-deps "git+file://$scratch/repository#subdirectory=client/python"
build/venv/newest/bin/pip wheel -q --no-deps -w "$scratch" "$scratch/repository/client/python"
build/venv/oldest/bin/pip install -q --force-reinstall --no-deps "$scratch"/spintomo-*.whl

export PATH=$PWD/build/bin:$PATH PYTHONDONTWRITEBYTECODE=1
(($# > 0)) || build/venv/oldest/bin/pytest -q --tb=short -p no:cacheprovider tests/python --ignore tests/python/test_qutip.py
build/venv/newest/bin/pytest -q --tb=short -p no:cacheprovider tests/python tests/system "$@"
