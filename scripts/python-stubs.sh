#!/usr/bin/env bash
# Writes the Python messages into the folder $1. They are committed, so that pip needs no protoc.
# Debian's protoc makes ones that load on every protobuf from 4.21; a newer protoc does not.
set -euo pipefail
/usr/bin/protoc -I proto --python_out="$1" --pyi_out="$1" spintomo/v1/spintomo.proto
