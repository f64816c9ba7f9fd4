#!/usr/bin/env bash
# Starts a server, streams a simulated spin-7/2 cat state to it, prints the result, writes a report and stops the
# server.
set -euo pipefail
bin=${SPINTOMO_BIN:-build/bin}
report=$(dirname "$bin")/demo.html

exec {greeting}< <(exec "$bin/spintomo-server" --listen 127.0.0.1:0 --log-level warn)
server=$!
trap 'kill "$server" 2>/dev/null && wait "$server"' EXIT
read -r _ _ address <&"$greeting"
echo "A server is listening on $address. Streaming a simulated cat state to it."
echo

"$bin/spintomo" simulate --server "$address" --spin 7/2 --state cat --dephase 0.002 --axes fibonacci:45 --shots 2000 --seed 1 |
  "$bin/spintomo" reconstruct - --server "$address" --target cat --report "$report"

echo
echo "Open $report in a browser for the pictures."
