import re
import sys
from pathlib import Path

import nativeseis as ns
import numpy as np
from conftest import INSTALLED, PACKAGES, ROOT, decibels, run

FLAGS = "-Wall -Wextra -Werror -pedantic"
PKG = "$(pkg-config --cflags --libs nativeseis)"


def test_every_host_cleans_a_shot_alike(shot, tmp_path):
    gather, answer = shot
    ns.write(tmp_path / "shots.sgy", [gather])
    gather.samples.tofile(tmp_path / "shot.raw")
    run(f"cc -std=c99 {FLAGS} '{ROOT}/examples/clean.c' {PKG} -o c && ./c shots.sgy c.sgy", tmp_path)
    run(f"c++ -x c++ {FLAGS} '{ROOT}/examples/clean.c' {PKG} -o cpp && ./cpp shots.sgy cpp.sgy", tmp_path)
    run(
        f"cmake -S '{ROOT}/examples' -B build -DCMAKE_PREFIX_PATH={INSTALLED}/c"
        " && cmake --build build && build/clean-fortran shot.raw fortran.raw",
        tmp_path,
    )
    run(f"{sys.executable} '{ROOT}/examples/clean.py' shots.sgy python.sgy python.png", tmp_path)

    # The C# program is the manual's. A private cache keeps an earlier build of the same version out,
    # and the user's own serves as a feed.
    (tmp_path / "app").mkdir()
    (tmp_path / "app/Program.cs").write_text(
        re.search(r"```csharp\n(.*?)```", (ROOT / "docs/library.md").read_text(), re.S)[1]
    )
    (tmp_path / "app/app.csproj").write_text(
        f"""<Project Sdk="Microsoft.NET.Sdk">
        <PropertyGroup><OutputType>Exe</OutputType><TargetFramework>net10.0</TargetFramework><NuGetAudit>false</NuGetAudit></PropertyGroup>
        <ItemGroup><PackageReference Include="NativeSeis.IO" Version="{ns.__version__}" /></ItemGroup></Project>"""
    )
    cache = run("dotnet nuget locals global-packages --list", tmp_path).split(": ")[1].strip()
    (tmp_path / "nuget.config").write_text(
        f"""<configuration><packageSources><clear /><add key="ours" value="{PACKAGES}" />
        <add key="cache" value="{cache}" />
        </packageSources></configuration>"""
    )
    private = f"NUGET_PACKAGES={tmp_path}/nuget"
    run(f"{private} dotnet run --project app --disable-build-servers", tmp_path)
    run(
        f"{private} dotnet tool install NativeSeis.Cli --tool-path tool"
        " && tool/nativeseis groundroll shots.sgy tool.sgy --plot tool.png",
        tmp_path,
    )

    results = [next(ns.read(tmp_path / f"{name}.sgy")).samples for name in ("tool", "clean", "c", "cpp", "python")]
    assert decibels(answer, results[0]) > 10
    assert all(
        decibels(results[0], other) > 80
        for other in [*results, np.fromfile(tmp_path / "fortran.raw", np.float32).reshape(120, -1)]
    )


WIDE_CLEANER = """
import sys, nativeseis as ns
shot = next(ns.read("shots.sgy"))
ns.write(sys.argv[1], [shot.with_samples(ns.GroundRoll(shot.time).apply(shot))])
print("libnativeseis-avx512.so" in open("/proc/self/maps").read())
"""


def test_the_library_takes_its_wide_twin_where_it_can(shot, tmp_path):
    ns.write(tmp_path / "shots.sgy", [shot[0]])
    (tmp_path / "job.py").write_text(WIDE_CLEANER)
    assert (INSTALLED / "c/lib/libnativeseis-avx512.so").exists()
    has_avx512 = "avx512vbmi" in Path("/proc/cpuinfo").read_text()
    assert run(f"{sys.executable} job.py best.sgy", tmp_path) == f"{has_avx512}\n"
    assert run(f"NATIVESEIS_LANES=8 {sys.executable} job.py narrow.sgy", tmp_path) == "False\n"
    assert decibels(*(next(ns.read(tmp_path / name)).samples for name in ("best.sgy", "narrow.sgy"))) > 80


def test_misuse_is_refused_and_nothing_leaks(tmp_path):
    assert (
        run(f"cc -std=c99 {FLAGS} '{ROOT}/tests/packages/misuse.c' {PKG} -lm -o misuse && ./misuse", tmp_path)
        == ns.__version__ + "\n"
    )
