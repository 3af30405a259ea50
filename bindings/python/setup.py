"""Compiles the C library with the .NET SDK, and puts it in the wheel. It needs the whole repository around it.

NATIVESEIS_PREBUILT names a folder to which bindings/c is already published, and saves compiling it again.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py
from setuptools.errors import CompileError, PlatformError

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:
    from wheel.bdist_wheel import bdist_wheel

ROOT = Path(__file__).resolve().parents[2]
PREBUILT = os.environ.get("NATIVESEIS_PREBUILT")
PUBLISHED = Path(PREBUILT) if PREBUILT else ROOT / "artifacts/python"
SUFFIX = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
LIBRARY = PUBLISHED / f"NativeSeis.C{SUFFIX}"
WIDE_LIBRARY = PUBLISHED / "libnativeseis-avx512.so"


def dotnet(*arguments: str) -> str:
    program = shutil.which("dotnet")
    if program is None:
        raise PlatformError("Building NativeSeis needs the .NET 10 SDK, and there is no dotnet on the PATH.")
    variables = os.environ | {"DOTNET_NOLOGO": "1"}
    done = subprocess.run([program, *arguments], cwd=ROOT, env=variables, stdout=subprocess.PIPE, text=True)
    if done.returncode != 0:
        raise CompileError(f"{done.stdout}\nThe library did not compile. It needs the .NET 10 SDK and a C compiler.")
    return done.stdout.strip()


def lacks_avx2() -> bool:
    """Only Linux is asked, since the library uses AVX2 nowhere else."""
    processors = Path("/proc/cpuinfo")
    return processors.exists() and "avx2" not in processors.read_text().split()


def compile_library() -> None:
    runtime = dotnet("msbuild", "bindings/c", "-getProperty:NETCoreSdkPortableRuntimeIdentifier")
    settings = ["-c", "Release", "-r", runtime, "-p:NativeProgram=true", "-v", "quiet", "--disable-build-servers"]
    if lacks_avx2():
        settings.append("-p:NATIVESEIS_PORTABLE=1")
    WIDE_LIBRARY.unlink(missing_ok=True)
    dotnet("publish", "bindings/c", *settings, "-o", str(PUBLISHED))


def needed_glibc() -> int | None:
    """The minor number of the newest glibc whose symbols the library uses, if it uses any."""
    minors = re.findall(rb"\0GLIBC_2\.(\d+)", LIBRARY.read_bytes())
    return max(map(int, minors), default=None)


class BuildWithLibrary(build_py):  # type: ignore[misc]
    def run(self) -> None:
        super().run()
        if not PREBUILT:
            compile_library()
        package = Path(self.build_lib) / "nativeseis"
        shutil.copy(LIBRARY, package / f"libnativeseis{SUFFIX}")
        if WIDE_LIBRARY.exists():
            shutil.copy(WIDE_LIBRARY, package)
        shutil.copy(PUBLISHED / "LICENSE", package)
        shutil.copy(PUBLISHED / "THIRD-PARTY-NOTICES.txt", package)


class PlatformWheel(bdist_wheel):  # type: ignore[misc]
    """The library is called through ctypes, so the wheel suits any Python on its platform."""

    def get_tag(self) -> tuple[str, str, str]:
        platform = super().get_tag()[2]
        if platform.startswith("linux_") and (glibc := needed_glibc()):
            platform = platform.replace("linux", f"manylinux_2_{glibc}")
        return "py3", "none", platform


class NativeDistribution(Distribution):  # type: ignore[misc]
    def has_ext_modules(self) -> bool:
        return True


setup(
    version=ElementTree.parse(ROOT / "Directory.Build.props").findtext(".//Version"),
    distclass=NativeDistribution,
    cmdclass={"build_py": BuildWithLibrary, "bdist_wheel": PlatformWheel},
)
