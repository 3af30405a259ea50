// Makes the NuGet packages, the C library, the wheel and the program's archives.
const string Packages = "artifacts/packages";
const string Archives = "artifacts/archives";
const string Stage = "artifacts/stage";

string ProductVersion() => XmlPeek("Directory.Build.props", "//Version");

void CopyToStage(string from, string to)
{
    EnsureDirectoryExists(System.IO.Path.GetDirectoryName($"{Stage}/{to}"));
    CopyFile(from, $"{Stage}/{to}");
}

void StampVersion(string staged, string version)
{
    var text = System.IO.File.ReadAllText($"{Stage}/{staged}");
    System.IO.File.WriteAllText($"{Stage}/{staged}", text.Replace("@VERSION@", version));
}

void PackCLibrary(string version)
{
    const string WideLibrary = "libnativeseis-avx512.so";
    const string VersionFile = "c/lib/cmake/nativeseis/nativeseis-config-version.cmake";
    CopyToStage($"{Stage}/build/NativeSeis.C.so", "c/lib/libnativeseis.so");
    if (FileExists($"{Stage}/build/{WideLibrary}"))
    {
        CopyToStage($"{Stage}/build/{WideLibrary}", $"c/lib/{WideLibrary}");
    }

    CopyToStage("bindings/c/nativeseis.h", "c/include/nativeseis.h");
    CopyToStage("bindings/c/nativeseis.pc", "c/lib/pkgconfig/nativeseis.pc");
    CopyToStage("bindings/c/nativeseis-config.cmake", "c/lib/cmake/nativeseis/nativeseis-config.cmake");
    CopyToStage("bindings/c/nativeseis-config-version.cmake", VersionFile);
    CopyToStage("LICENSE", "c/share/doc/nativeseis/LICENSE");
    CopyToStage($"{Stage}/build/THIRD-PARTY-NOTICES.txt", "c/share/doc/nativeseis/THIRD-PARTY-NOTICES.txt");
    StampVersion(VersionFile, version);
    StampVersion("c/lib/pkgconfig/nativeseis.pc", version);
    Run("tar", $"-czf {Packages}/nativeseis-{version}-{runtime}.tar.gz -C {Stage}/c include lib share");
}

// Builds from a copy, laid out as the repository is, so that setuptools leaves nothing among the sources.
void PackWheel()
{
    Install("python3-pip", "python3-setuptools", "python3-wheel");
    CopyDirectory("bindings/python", $"{Stage}/bindings/python");
    CopyToStage("Directory.Build.props", "Directory.Build.props");
    variables["NATIVESEIS_PREBUILT"] = System.IO.Path.GetFullPath($"{Stage}/build");
    Run(python, $"-m pip wheel -q --no-index --no-deps --no-build-isolation -w {Packages} {Stage}/bindings/python");
    variables.Remove("NATIVESEIS_PREBUILT");
}

void PackLibraries()
{
    CleanDirectory(Packages);
    CleanDirectory(Stage);

    // The tool's package takes whatever lies in this folder, even from an earlier build.
    CleanDirectory("artifacts/publish");
    Run("dotnet", $"pack NativeSeis.sln -c Release -o {Packages} {Quietly}");
    if (IsRunningOnLinux())
    {
        Publish("bindings/c", $"{Stage}/build");
        PackCLibrary(ProductVersion());
        PackWheel();
    }
    else
    {
        Console.WriteLine("The C library and the wheel are packed only on Linux. Elsewhere, pip builds the wheel.");
    }

    Console.WriteLine($"The packages are in {Packages}");
}

// Gives a published program its name, drops its symbols, and returns its path.
string NameProgram(string folder, string platform)
{
    var suffix = platform.StartsWith("win") ? ".exe" : "";
    var program = $"{folder}/nativeseis{suffix}";
    System.IO.File.Move($"{folder}/NativeSeis.Cli{suffix}", program, overwrite: true);
    DeleteFiles($"{folder}/*.{{pdb,xml,dbg}}");
    return program;
}

// The program is marked executable here, since a Windows file system has no such mark to pass on.
void TarProgram(string folder, string archive)
{
    var readable = (UnixFileMode)Convert.ToInt32("644", fromBase: 8);
    var executable = (UnixFileMode)Convert.ToInt32("755", fromBase: 8);
    using var compressed = new GZipStream(System.IO.File.Create(archive), CompressionLevel.Optimal);
    using var tar = new TarWriter(compressed);
    foreach (var file in new DirectoryInfo(folder).GetFiles().OrderBy(file => file.Name))
    {
        using var content = file.OpenRead();
        var entry = new UstarTarEntry(TarEntryType.RegularFile, $"{file.Directory.Name}/{file.Name}")
        {
            DataStream = content,
            Mode = file.Name == "nativeseis" ? executable : readable,
        };
        tar.WriteEntry(entry);
    }
}

void PackProgram(string platform)
{
    var name = $"nativeseis-cli-{ProductVersion()}-{platform}";
    var folder = $"{Stage}/{name}";
    CleanDirectory(folder);

    // Its own intermediate files keep this build and the natively compiled one from undoing each other.
    var settings = "-p:ArchivedProgram=true --artifacts-path artifacts/archived";
    Run("dotnet", $"publish {Cli} -c Release -r {platform} {settings} -o {folder} {Quietly}");
    NameProgram(folder, platform);
    CopyFileToDirectory("README.md", folder);
    if (platform.StartsWith("win"))
    {
        var archive = $"{Archives}/{name}.zip";
        ZipFile.CreateFromDirectory(folder, archive, CompressionLevel.Optimal, includeBaseDirectory: true);
    }
    else
    {
        TarProgram(folder, $"{Archives}/{name}.tar.gz");
    }
}

void PackPrograms()
{
    CleanDirectory(Archives);
    foreach (var platform in new[] { "win-x64", "linux-x64", "linux-arm64", "osx-arm64" })
    {
        PackProgram(platform);
    }

    Console.WriteLine($"The program's archives are in {Archives}");
}
