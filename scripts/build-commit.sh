#!/usr/bin/env bash
# build-commit.sh COMMIT: builds that commit's programs apart from this checkout's, and prints their folder.
set -euo pipefail

commit=$(git rev-parse --verify --short "$1^{commit}")
folder=build/compare/$commit
mkdir -p "$folder"
git archive "$commit" | tar -C "$folder" -xf -
"$folder/run" build >&2
echo "$folder/build/bin"
