"""The package as pip installs it, away from the repository and without Snakemake."""

import shutil
import subprocess
import sys

import pytest

from support import ROOT

pytestmark = pytest.mark.thorough


def test_a_wheel_and_a_git_url_each_give_a_working_command(tmp_path):
    def run(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, stdout=-1, text=True).stdout

    programs = tmp_path / "environment" / "bin"
    pip = [programs / "pip", "--quiet"]
    run(sys.executable, "-m", "venv", "environment")
    shutil.copytree(ROOT / "workflow", tmp_path / "source" / "workflow")
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path / "source")
    run(*pip, "wheel", "--no-deps", "./source")
    (tmp_path / "a.csv").write_text("a,b\nb,a\n")
    for out, source in enumerate([*tmp_path.glob("*.whl"), f"git+{ROOT.as_uri()}"]):
        run(*pip, "uninstall", "--yes", "pllbm")
        run(*pip, "install", "--no-compile", "--constraint", ROOT / "constraints.txt", source)
        run(programs / "pllbm", "fit", "a.csv", "--iterations", "20", "--out", str(out))
        assert (tmp_path / str(out) / "report.html").exists()
    assert out == 1
    assert "snakemake" not in run(programs / "pip", "list")
