# Runs a target of build.cake: demo, test, cli, pack, packages, archives, platforms, bench, figures or accuracy.
param([string]$Target = "demo")
$ErrorActionPreference = "Stop"
Push-Location $PSScriptRoot
try {
    $env:DOTNET_NOLOGO = "1"
    $env:DOTNET_CLI_TELEMETRY_OPTOUT = "1"
    dotnet tool restore | Out-Null
    if ($LASTEXITCODE -eq 0) { dotnet cake --verbosity=quiet "--target=$Target" @args }
    exit $LASTEXITCODE
}
finally { Pop-Location }
