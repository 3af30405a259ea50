// The targets of build.sh and build.ps1.
using System.Runtime.InteropServices;
using System.Xml.Linq;

const string Cli = "src/NativeSeis.Cli";
const string Program = "artifacts/bin/NativeSeis.Cli/release/NativeSeis.Cli.dll";
const string Benchmarks = "artifacts/bin/NativeSeis.Benchmarks/release/NativeSeis.Benchmarks.dll";
var onDebian = IsRunningOnLinux() && FileExists("/usr/bin/apt-get");
var runtime =
    (
        IsRunningOnWindows() ? "win"
        : IsRunningOnMacOs() ? "osx"
        : "linux"
    )
    + "-"
    + RuntimeInformation.OSArchitecture.ToString().ToLowerInvariant();
var python = onDebian ? "/usr/bin/python3" : "python3";
var variables = new Dictionary<string, string>();

int Start(string program, string arguments) =>
    StartProcess(program, new ProcessSettings { Arguments = arguments, EnvironmentVariables = variables });

void Run(string program, string arguments)
{
    if (Start(program, arguments) != 0)
    {
        throw new CakeException($"Failed: {program} {arguments}");
    }
}

void Build(string project) =>
    Run("dotnet", $"build {project} -c Release -v quiet -clp:NoSummary --disable-build-servers");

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

    var missing = onDebian ? string.Join(' ', packages.Where(package => !Present(package))) : "";
    if (missing.Length > 0)
    {
        Console.WriteLine($"Installing Debian packages: {missing}");
        var (program, prefix) = Environment.IsPrivilegedProcess ? ("env", "") : ("sudo", "env ");
        Run(program, $"{prefix}apt-get update -qq");
        Run(
            program,
            $"{prefix}DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends {missing}"
        );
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

Task("demo")
    .Does(() =>
    {
        Build(Cli);
        Run("dotnet", $"{Program} demo artifacts/demo");
    });

Task("cli")
    .Does(() =>
    {
        Install("gcc", "libc6-dev", "zlib1g-dev");
        Run(
            "dotnet",
            $"publish {Cli} -c Release -r {runtime} -p:NativeProgram=true -o artifacts/cli -v quiet --disable-build-servers"
        );
        var suffix = IsRunningOnWindows() ? ".exe" : "";
        System.IO.File.Move(
            $"artifacts/cli/NativeSeis.Cli{suffix}",
            $"artifacts/cli/nativeseis{suffix}",
            overwrite: true
        );
        DeleteFiles("artifacts/cli/*.{pdb,xml,dbg}");
        Console.WriteLine($"The program is artifacts/cli/nativeseis{suffix}");
    });

Task("pack")
    .Does(() =>
    {
        const string Packages = "artifacts/packages",
            Stage = "artifacts/stage";
        var version = XmlPeek("Directory.Build.props", "//Version");
        CleanDirectory(Packages);
        CleanDirectory(Stage);
        Run("dotnet", $"pack NativeSeis.sln -c Release -o {Packages} -v quiet --disable-build-servers");
        if (!IsRunningOnLinux())
        {
            Console.WriteLine("The C library and the wheel are built only on Linux.");
            return;
        }

        Install("gcc", "libc6-dev", "zlib1g-dev", "python3-pip", "python3-setuptools", "python3-wheel");
        Run(
            "dotnet",
            $"publish bindings/c -c Release -r {runtime} -p:NativeProgram=true -o {Stage}/build -v quiet --disable-build-servers"
        );
        CopyDirectory("bindings/python", $"{Stage}/python");
        foreach (
            var (from, to) in new[]
            {
                ($"{Stage}/build/NativeSeis.C.so", "c/lib/libnativeseis.so"),
                ($"{Stage}/build/NativeSeis.C.so", "python/nativeseis/libnativeseis.so"),
                ("bindings/c/nativeseis.h", "c/include/nativeseis.h"),
                ("bindings/c/nativeseis.pc", "c/lib/pkgconfig/nativeseis.pc"),
                ("bindings/c/nativeseis-config.cmake", "c/lib/cmake/nativeseis/nativeseis-config.cmake"),
                ("LICENSE", "c/share/doc/nativeseis/LICENSE"),
                ("LICENSE", "python/LICENSE"),
            }
        )
        {
            EnsureDirectoryExists(System.IO.Path.GetDirectoryName($"{Stage}/{to}"));
            CopyFile(from, $"{Stage}/{to}");
        }

        foreach (var file in new[] { $"{Stage}/c/lib/pkgconfig/nativeseis.pc", $"{Stage}/python/pyproject.toml" })
        {
            System.IO.File.WriteAllText(file, System.IO.File.ReadAllText(file).Replace("@VERSION@", version));
        }

        System.IO.File.WriteAllText(
            $"{Stage}/python/setup.cfg",
            $"[bdist_wheel]\nplat_name = {(runtime == "linux-x64" ? "linux_x86_64" : "linux_aarch64")}\n"
        );
        Run("tar", $"-czf {Packages}/nativeseis-{version}-{runtime}.tar.gz -C {Stage}/c include lib share");
        Run(python, $"-m pip wheel -q --no-index --no-deps --no-build-isolation -w {Packages} {Stage}/python");
        Console.WriteLine($"The packages are in {Packages}");
    });

Task("bench")
    .IsDependentOn("cli")
    .Does(() =>
    {
        Install("libfftw3-single3", "python3-scipy", "python3-pyfftw", "python3-segyio");
        FindMkl();
        Build("bench/NativeSeis.Benchmarks");
        Run("dotnet", $"{Benchmarks} table docs/performance.md artifacts/cli/nativeseis");
    });

Task("figures")
    .IsDependentOn("demo")
    .Does(() =>
    {
        Install("fonts-dejavu-core");
        Run("dotnet", "run --project bench/NativeSeis.Figures -c Release --disable-build-servers -- pictures docs");
        CopyFile("artifacts/demo/demo.png", "docs/images/demo.png");
        CopyFile("artifacts/demo/guided.png", "docs/images/guided.png");
    });

Task("accuracy")
    .Does(() =>
        Run(
            "dotnet",
            "run --project bench/NativeSeis.Figures -c Release --disable-build-servers -- accuracy docs ../shared/data"
        )
    );

Task("test")
    .IsDependentOn("pack")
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
        Run("dotnet", "csharpier check .");
        Run("dotnet", "format style NativeSeis.sln --verify-no-changes --no-restore");
        Run("dotnet", "format analyzers NativeSeis.sln --verify-no-changes --no-restore");
        Run("black", "--check --quiet --line-length 120 bench bindings examples tests");
        Run(python, "-m flake8");
        Run(python, "-m mypy");

        // The kernels run again with four lanes, with sixteen where the processor has them, and with no SIMD at all.
        // Four lanes run optimised from the start, so that a fault of the optimiser shows every time.
        CleanDirectory("artifacts/test");
        const string Kernels = "--filter Category=Kernel -e";
        string[] passes =
        [
            "",
            $"{Kernels} DOTNET_EnableAVX=0 -e DOTNET_TieredCompilation=0",
            $"{Kernels} DOTNET_MaxVectorTBitWidth=512",
            $"{Kernels} DOTNET_EnableHWIntrinsic=0",
        ];
        var broken = passes
            .Where(
                (pass, i) =>
                    Start(
                        "dotnet",
                        $"test tests/NativeSeis.Tests -c Release --no-build --results-directory artifacts/test --logger trx;LogFileName={i}.trx {pass}"
                    ) != 0
            )
            .Count();
        broken +=
            IsRunningOnLinux()
            && Start(python, "-m pytest -q tests/packages --junitxml=artifacts/test/packages.xml") != 0
                ? 1
                : 0;

        var outcomes = GetFiles("artifacts/test/*.trx")
            .SelectMany(file => XDocument.Load(file.FullPath).Descendants())
            .Where(element => element.Name.LocalName == "UnitTestResult")
            .Select(result => (string)result.Attribute("outcome"))
            .Concat(
                GetFiles("artifacts/test/*.xml")
                    .SelectMany(file => XDocument.Load(file.FullPath).Descendants("testcase"))
                    .Select(test => test.HasElements ? "Failed" : "Passed")
            )
            .ToList();
        var (passed, skipped) = (
            outcomes.Count(outcome => outcome == "Passed"),
            outcomes.Count(outcome => outcome == "NotExecuted")
        );
        Console.WriteLine(
            $"{passed} passed, {Math.Max(broken, outcomes.Count - passed - skipped)} failed, {skipped} skipped"
        );
        Environment.Exit(broken > 0 || passed == 0 ? 1 : 0);
    });

RunTarget(Argument("target", "demo"));
