"""pip builds the package from the repository's last commit, and it does the README's job."""

import re
import shutil
import sys
from pathlib import Path

import pytest
from programs import NEHALEM, ROOT, Program, assert_alike


@pytest.mark.parametrize("portable, processor", [("0", []), ("1", NEHALEM)])
def test_pip_installs_from_git(
    linux: Program, records: Path, tmp_path: Path, portable: str, processor: list[str]
) -> None:
    # The system's numpy and Debian's wheels of setuptools serve, so that no index is needed.
    Program([sys.executable]).run("-m venv --system-site-packages env", tmp_path)
    python = tmp_path / "env/bin/python"
    url = f"git+{ROOT.as_uri()}#subdirectory=bindings/python"
    pip = Program([python, "-m", "pip"], {"NATIVESEIS_PORTABLE": portable})
    pip.run(f"install --no-index --find-links /usr/share/python-wheels --no-cache-dir {url}", tmp_path)

    (job,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.S)
    (tmp_path / "job.py").write_text(job)
    shutil.copy(records / "shot.sgy", tmp_path / "shots.sgy")
    Program([*processor, python]).run("job.py", tmp_path)
    linux.run("groundroll shots.sgy linux.sgy", tmp_path)
    assert_alike(tmp_path / "linux.sgy", tmp_path / "clean.sgy")
    if not processor:
        assert "needs a processor with AVX2" in Program([*NEHALEM, python]).run("job.py", tmp_path, code=1)
