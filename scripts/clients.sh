#!/usr/bin/env bash
# Calls a server and a front that it starts, from two stacks that CI leaves out: grpcurl, which learns the messages by
# reflection, and the manual's C# under Mono. grpcurl comes from conda-forge if it is not on the PATH.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source scripts/setup.sh
install_packages jq mono-mcs libmono-system-net-http4.0-cil
export PATH=$PWD/build/bin:$PATH:$PWD/build/grpcurl/bin no_proxy='*'
if ! command -v grpcurl >/dev/null; then
  command -v micromamba >/dev/null || { echo "clients: install grpcurl, or micromamba to fetch it" >&2 && exit 1; }
  micromamba create -y -q -p "$PWD/build/grpcurl" -c conda-forge grpcurl
fi
manual=$PWD/docs/other-languages.md
scratch=$(mktemp -d)
started=()
trap 'kill "${started[@]}"; rm -rf "$scratch"' EXIT
cd "$scratch"

# start COMMAND...: sets `address` to where it listens.
start() {
  exec {greeting}< <(exec "$@" --listen 127.0.0.1:0 2>>log)
  started+=($!)
  read -r _ _ address <&"$greeting"
}

# block LANGUAGE: the manual's lines in it.
block() { awk -v fence='```' -v language="$1" '$0 == fence { inside = 0 } inside; $0 == fence language { inside = 1 }' "$manual"; }

# Both are given a spin 1/2 with the Bloch vector (0.2, -0.4, 0.6).
is_right='[.[0] - 0.8, .[1] - 0.2] | map(fabs) | max < 1e-4'

echo a-full-token >token.txt
start spintomo-server --store runs.db --token-file token.txt
server=$address
block sh | sed "s/127.0.0.1:50051/$server/" | bash -e >grpcurl.json
jq -e ".reconstruction.rho | [.re[0], .im[1]] | $is_right" grpcurl.json >/dev/null
echo "grpcurl: it works"

start spintomo web --server "$server"
printf '%s\n' axis,m=+1/2,m=-1/2 Z,80,20 X,60,40 Y,30,70 >counts.csv
cat >Example.cs <<END
using System; using System.IO; using System.Net.Http; using System.Threading.Tasks;
class Example {
  static void Main() { Run().Wait(); }
  static async Task Run() {
$(block csharp | sed "s|http://127.0.0.1:8050|$address|")
  }
}
END
mcs -r:System.Net.Http Example.cs
mono Example.exe | jq -e ".rho | [.re[0][0], .im[0][1]] | $is_right" >/dev/null
echo "C#: it works"
