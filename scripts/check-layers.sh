#!/usr/bin/env bash
# Fails if a file includes one of a higher floor, or a library that its part must do without.
set -euo pipefail
cd "${1:-$(dirname "${BASH_SOURCE[0]}")/..}"

# Release 1.0 declared reconstruct() for a sampled map in this header, and programs that include it keep working.
exception=core/include/spintomo/estimate/sampled_map.h
status=0

# forbid PATTERN PLACES...: no file there may include a header whose path starts like that.
forbid() {
  if { grep -rsP "#include [\"<]($1)" "${@:2}" || true; } | grep -v "^$exception:"; then
    status=1
  fi
}

# floors PART PREFIX FLOORS...: the lowest floor comes first. PREFIX is what public headers have before the floor.
floors() {
  local part=$1 prefix=$2 floors=("${@:3}") floor higher entry
  for ((floor = 0; floor < ${#floors[@]} - 1; floor++)); do
    higher=$(IFS='|' && echo "${floors[*]:floor+1}")
    forbid "($prefix)?($higher)[/.]" "$part/src/${floors[floor]}" "$part/include/$prefix${floors[floor]}"*
  done
  for entry in "$part"/src/*; do
    [[ " ${floors[*]} " == *" $(basename "$entry") "* ]] || { echo "$entry is on no floor" && status=1; }
  done
}

floors core spintomo/ kernels support spin sphere basis operators maps model estimate statistics analysis reconstruct plan
floors server "" log store wire admission operations runs service
floors client "" text sources layout rows calls writers pictures

forbid 'grpc|google/|spdlog|fstream|filesystem|spintomo/(v1|server|client)/' core/src core/include
forbid 'spintomo/client/' server
forbid 'grpc' server/src/{store,operations,runs}/*.cc
forbid 'spintomo/server/' client/src client/include
forbid 'grpc' client/src/{text,sources,layout,rows,writers,pictures}
# The client computes nothing itself.
forbid '(spintomo/)?(statistics|analysis|reconstruct|plan)[/.](?!option_table)' client/src client/include client/cli client/web
exit $status
