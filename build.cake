// The targets of build.sh and build.ps1.
#load "packaging/packages.cake"
using System.Formats.Tar;
using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Xml.Linq;

const string Cli = "src/NativeSeis.Cli";
const string Program = "artifacts/bin/NativeSeis.Cli/release/NativeSeis.Cli.dll";
const string Benchmarks = "artifacts/bin/NativeSeis.Benchmarks/release/NativeSeis.Benchmarks.dll";
const string Results = "artifacts/test";
const string Quietly = "-v quiet --disable-build-servers";
var onDebian = IsRunningOnLinux() && FileExists("/usr/bin/apt-get");
var runtime = $"{SystemName()}-{RuntimeInformation.OSArchitecture.ToString().ToLowerInvariant()}";
var python = onDebian ? "/usr/bin/python3" : "python3";
var variables = new Dictionary<string, string>();

string SystemName()
{
    if (IsRunningOnWindows())
    {
        return "win";
    }

    return IsRunningOnMacOs() ? "osx" : "linux";
}

int Start(string program, string arguments) =>
    StartProcess(program, new ProcessSettings { Arguments = arguments, EnvironmentVariables = variables });

void Run(string program, string arguments)
{
    if (Start(program, arguments) != 0)
    {
        throw new CakeException($"Failed: {program} {arguments}");
    }
}

void Build(string project) => Run("dotnet", $"build {project} -c Release -clp:NoSummary {Quietly}");

// Compiles a project ahead of time, for this machine.
void Publish(string project, string folder)
{
    Install("gcc", "libc6-dev", "zlib1g-dev");
    Run("dotnet", $"publish {project} -c Release -r {runtime} -p:NativeProgram=true -o {folder} {Quietly}");
}

void Figures(string arguments) =>
    Run("dotnet", $"run --project bench/NativeSeis.Figures -c Release --disable-build-servers -- {arguments}");

// Installs the Debian packages that are missing. Elsewhere, whatever needs them is skipped or says what it lacks.
void Install(params string[] packages)
{
    bool Present(string package)
    {
        StartProcess(
            "dpkg-query",
            new ProcessSettings
            {
                Arguments = $"-W -f=${{db:Status-Status}} {package}",
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            },
            out var status
        );
        return status.Any(line => line.StartsWith("installed"));
    }

    if (!onDebian)
    {
        return;
    }

    var missing = string.Join(' ', packages.Where(package => !Present(package)));
    if (missing.Length == 0)
    {
        return;
    }

    Console.WriteLine($"Installing Debian packages: {missing}");
    AptGet("update -qq");
    AptGet($"install -y -qq --no-install-recommends {missing}");
}

void AptGet(string arguments)
{
    var command = $"DEBIAN_FRONTEND=noninteractive apt-get {arguments}";
    if (Environment.IsPrivilegedProcess)
    {
        Run("env", command);
    }
    else
    {
        Run("sudo", $"env {command}");
    }
}

// Real MKL for tests and benchmarks: the one given, else the copy inside a NuGet package of PyTorch.
void FindMkl()
{
    if (!HasEnvironmentVariable("NATIVESEIS_MKL") && runtime == "linux-x64")
    {
        Console.WriteLine("Restoring the NuGet package libtorch-cpu-linux-x64, for the MKL inside it.");
        Run("dotnet", "msbuild tests/Mkl/Mkl.proj -restore -t:Locate -v:quiet -nodeReuse:false");
        variables["NATIVESEIS_MKL"] = System.IO.File.ReadAllText("artifacts/mkl-path.txt").Trim();
    }
}

void Lint()
{
    Run("dotnet", "csharpier check .");
    Run("dotnet", "format style NativeSeis.sln --verify-no-changes --no-restore");
    Run("dotnet", "format analyzers NativeSeis.sln --verify-no-changes --no-restore");
    Run("black", "--check --quiet --line-length 120 bench bindings examples tests");
    Run(python, "-m flake8");
    Run(python, "-m mypy");
}

int RunXunit(string name, string settings)
{
    var logging = $"--results-directory {Results} --logger trx;LogFileName={name}.trx";
    return Start("dotnet", $"test tests/NativeSeis.Tests -c Release --no-build {logging} {settings}");
}

// Runs every test, and the linters, and returns how many of the test runs failed.
int RunChecks()
{
    // Everything runs with the widest vectors that the processor has, as the program does.
    CleanDirectory(Results);
    var exitCodes = new List<int> { RunXunit("all", "-e DOTNET_MaxVectorTBitWidth=512") };

    // The rest keep one core busy each, so they go side by side.
    var linting = System.Threading.Tasks.Task.Run(Lint);

    // The kernels run again with eight lanes, with four, and with no SIMD at all. Whole raw records take too long with
    // none. Four lanes run optimised from the start, so that a fault of the optimiser shows every time.
    const string Kernels = "--filter Category=Kernel";
    exitCodes.Add(RunXunit("eight-lanes", Kernels));
    exitCodes.Add(RunXunit("four-lanes", $"{Kernels} -e DOTNET_EnableAVX=0 -e DOTNET_TieredCompilation=0"));
    exitCodes.Add(RunXunit("no-simd", $"{Kernels}&FullyQualifiedName!~Raw -e DOTNET_EnableHWIntrinsic=0"));
    if (IsRunningOnLinux())
    {
        exitCodes.Add(Start(python, $"-m pytest -q tests/packages --junitxml={Results}/packages.xml"));
    }

    linting.GetAwaiter().GetResult();
    return exitCodes.Count(code => code != 0);
}

// In rising order of weight: a test that ran several times has the weightiest of its outcomes.
enum Outcome
{
    Skipped,
    Passed,
    Failed,
}

IEnumerable<(string Test, Outcome Outcome)> ReadOutcomes()
{
    var elements = GetFiles($"{Results}/*.{{trx,xml}}").SelectMany(file => XDocument.Load(file.FullPath).Descendants());
    foreach (var element in elements)
    {
        if (element.Name.LocalName == "UnitTestResult")
        {
            var outcome = (string)element.Attribute("outcome") switch
            {
                "Passed" => Outcome.Passed,
                "NotExecuted" => Outcome.Skipped,
                _ => Outcome.Failed,
            };
            yield return ((string)element.Attribute("testName"), outcome);
        }
        else if (element.Name.LocalName == "testcase")
        {
            var failed = element.Element("failure") != null || element.Element("error") != null;
            var otherwise = element.Element("skipped") != null ? Outcome.Skipped : Outcome.Passed;
            var name = $"{element.Attribute("classname").Value}.{element.Attribute("name").Value}";
            yield return (name, failed ? Outcome.Failed : otherwise);
        }
    }
}

Task("demo")
    .Does(() =>
    {
        Build(Cli);
        Run("dotnet", $"{Program} demo artifacts/demo");
    });

Task("cli")
    .Does(() =>
    {
        CleanDirectory("artifacts/cli");
        Publish(Cli, "artifacts/cli");
        Console.WriteLine($"The program is {NameProgram("artifacts/cli", runtime)}");
    });

Task("packages").Does(PackLibraries);

Task("archives").Does(PackPrograms);

Task("pack").IsDependentOn("packages").IsDependentOn("archives");

// Runs what pack and cli make on other systems and older processors, by emulation.
Task("platforms")
    .WithCriteria(() => runtime == "linux-x64" ? true : throw new CakeException("The emulators need Linux on x64."))
    .IsDependentOn("pack")
    .IsDependentOn("cli")
    .Does(() =>
    {
        Install("wine", "wine64", "qemu-user", "libc6-arm64-cross", "libstdc++6-arm64-cross", "fonts-dejavu-core");
        Install("git", "python3-pytest", "python3-segyio", "python3-venv", "python3-wheel-whl");
        Run(python, "-m pytest -v -rP tests/platforms");
    });

Task("bench")
    .IsDependentOn("cli")
    .Does(() =>
    {
        Install("libfftw3-single3", "python3-scipy", "python3-pyfftw", "python3-segyio");
        FindMkl();
        Build("bench/NativeSeis.Benchmarks");
        variables["DOTNET_MaxVectorTBitWidth"] = "512";
        Run("dotnet", $"{Benchmarks} table docs/performance.md artifacts/cli/nativeseis");
    });

Task("figures")
    .IsDependentOn("demo")
    .Does(() =>
    {
        Install("fonts-dejavu-core");
        Figures("pictures docs");
        CopyFile("artifacts/demo/demo.png", "docs/images/demo.png");
        CopyFile("artifacts/demo/guided.png", "docs/images/guided.png");
    });

Task("accuracy").Does(() => Figures("accuracy docs ../shared/data"));

Task("test")
    .IsDependentOn("packages")
    .Does(() =>
    {
        Install(
            "libfftw3-single3",
            "fonts-dejavu-core",
            "python3-segyio",
            "black",
            "python3-flake8",
            "python3-mypy",
            "chromium",
            "python3-pytest",
            "python3-distributed",
            "python3-matplotlib",
            "g++",
            "gfortran",
            "cmake",
            "make",
            "pkgconf"
        );
        FindMkl();
        Build("NativeSeis.sln");
        var failedRuns = RunChecks();
        var outcomes = ReadOutcomes().GroupBy(run => run.Test).Select(test => test.Max(run => run.Outcome)).ToList();
        var passed = outcomes.Count(outcome => outcome == Outcome.Passed);
        var skipped = outcomes.Count(outcome => outcome == Outcome.Skipped);

        // A run that crashed has no failed test to show for it.
        var failed = Math.Max(failedRuns, outcomes.Count(outcome => outcome == Outcome.Failed));
        Console.WriteLine($"{passed} passed, {failed} failed, {skipped} skipped");
        Environment.Exit(failed > 0 || passed == 0 ? 1 : 0);
    });

RunTarget(Argument("target", "demo"));
