#!/usr/bin/env bash
# Fails if a file of the core includes one of a higher floor.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../core"

floors=(kernels support spin sphere basis operators maps model estimate statistics analysis reconstruct plan)
# Release 1.0 declared reconstruct() for a sampled map in this header, and programs that include it keep working.
exception=include/spintomo/estimate/sampled_map.h

status=0
for ((floor = 0; floor < ${#floors[@]} - 1; floor++)); do
  higher=$(IFS='|' && echo "${floors[*]:floor+1}")
  if { grep -rsE "#include \"(spintomo/)?($higher)[/.]" "src/${floors[floor]}" "include/spintomo/${floors[floor]}"* || true; } | grep -v "^$exception:"; then
    status=1
  fi
done
for folder in src/*/; do
  [[ " ${floors[*]} " == *" $(basename "$folder") "* ]] || { echo "$folder is on no floor" && status=1; }
done
exit $status
