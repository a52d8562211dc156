"""The tutorial's commands and the Python page's example, run as written."""

import re
import shlex
import textwrap
from pathlib import Path

import pandas as pd

from pllbm.cli import app
from pllbm.diagnostics.recovery import ari
from support import ROOT


def test_the_tutorial_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "tutorial.md").read_text()
    Path("tasting.csv").write_text(re.search(r"```csv\n(.*?)```", page, re.DOTALL)[1])
    for command in re.findall(r"^    pllbm (.*)", page, re.MULTILINE):
        app(shlex.split(command), standalone_mode=False)
    said = capsys.readouterr().out
    assert textwrap.dedent(re.search(r"```text\n(.*?)```", page, re.DOTALL)[1]) in said
    assert re.search(r"trial/joint +joint .*\ntrial/plain +fixed", said)
    found, truth = map(pd.read_table, ("trial/joint/assessors.tsv", "trial/true_clusters.tsv"))
    assert ari(found["cluster"], truth["cluster"]) > 0.9
    assert len(pd.read_table("trial/late.tsv")) == 20


def test_the_python_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "python.md").read_text()
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    assert Path("ballots/report.html").exists()
