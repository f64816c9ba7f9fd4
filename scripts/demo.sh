#!/usr/bin/env bash
# Starts a server, streams a simulated spin-7/2 cat state to it, prints the result and stops the server.
set -euo pipefail
bin=${SPINTOMO_BIN:-build/bin}

exec {greeting}< <(exec "$bin/spintomo-server" --listen 127.0.0.1:0)
server=$!
trap 'kill "$server" 2>/dev/null && wait "$server"' EXIT
read -r _ _ address <&"$greeting"
echo "A server is listening on $address. Streaming a simulated cat state to it."
echo

"$bin/spintomo" simulate --server "$address" --spin 7/2 --state cat --axes fibonacci:45 --shots 2000 --seed 1 |
  "$bin/spintomo" reconstruct - --server "$address"
