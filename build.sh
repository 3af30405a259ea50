#!/usr/bin/env bash
# Runs a target of build.cake: demo, test, cli, pack, packages, archives, platforms, bench, figures or accuracy.
set -euo pipefail
cd "$(dirname "$0")"
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1
dotnet tool restore >/dev/null
exec dotnet cake --verbosity=quiet --target="${1:-demo}" "${@:2}"
