#!/usr/bin/env bash
# Fails if a file of the core, or of the stages of reading, includes one of a higher floor.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# Release 1.0 declared reconstruct() for a sampled map in this header, and programs that include it keep working.
exception=core/include/spintomo/estimate/sampled_map.h
status=0

# check PART PREFIX FLOORS...: the lowest floor comes first. PREFIX is what public headers have before the floor.
check() {
  local part=$1 prefix=$2 floors=("${@:3}") floor higher folder
  for ((floor = 0; floor < ${#floors[@]} - 1; floor++)); do
    higher=$(IFS='|' && echo "${floors[*]:floor+1}")
    if { grep -rsE "#include \"($prefix)?($higher)[/.]" "$part/src/${floors[floor]}" "$part/include/$prefix${floors[floor]}"* || true; } |
      grep -v "^$exception:"; then
      status=1
    fi
  done
  for folder in "$part"/src/*/; do
    [[ " ${floors[*]} " == *" $(basename "$folder") "* ]] || { echo "$folder is on no floor" && status=1; }
  done
}

check core spintomo/ kernels support spin sphere basis operators maps model estimate statistics analysis reconstruct plan
check client "" text sources layout rows writers pictures
exit $status
