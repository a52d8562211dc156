"""The manual's shell commands, run as written in a copy of the repository with no other data."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pandas as pd
import pytest

from pllbm.commands.app import app
from pllbm.diagnostics.recovery import ari
from support import ROOT, SHARED, fenced, needs_shared

PAGES = ["README.md", "CONTRIBUTING.md", "config/README.md"]
PAGES += [f"docs/{page.name}" for page in sorted((ROOT / "docs").glob("*.md"))]
PROGRAMS = ("make", "source ", "pllbm ", "snakemake ", "curl ", "preflib=")


def code_lines(page):
    """Indented lines, outside fenced blocks and without their comments."""
    text = re.sub(r"```.*?```", "", (ROOT / page).read_text(), flags=re.DOTALL)
    return [line.split("  # ")[0].strip() for line in re.findall(r"^    (.+)", text, re.MULTILINE)]


def commands(page):
    return [line for line in code_lines(page) if line.startswith(PROGRAMS)]


def run(command):
    """What takes minutes, or needs a network or a cluster, gets its dry run."""
    program, *arguments = shlex.split(command)
    if program == "pllbm":
        return app(arguments, standalone_mode=False)
    if program in ("make", "snakemake"):
        command += " --dry-run"
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        ["bash", "-c", command], env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"


@pytest.fixture
def clone(project, monkeypatch):
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, project.folder)
    monkeypatch.chdir(project.folder)
    return project.folder


@pytest.mark.thorough
def test_every_command_of_the_readme_runs(clone):
    # This stands in for what `make` would have installed.
    venv.create(".venv")
    assert commands("README.md") == code_lines("README.md")
    for command in commands("README.md"):
        run(command)
    assert list(clone.glob("*/*/report.html"))


@pytest.mark.thorough
def test_every_command_of_the_tutorial_runs(clone, capsys):
    page = "docs/tutorial.md"
    # A reader comes here from the README, in the same folder.
    run(next(line for line in commands("README.md") if line.startswith("pllbm simulate")))
    Path("tasting.csv").write_text(*fenced(page, "csv"))
    assert commands(page) == code_lines(page)
    for command in commands(page):
        run(command)
    said = capsys.readouterr().out
    assert fenced(page, "text")[0] in said
    assert re.search(r"trial/joint +joint .*\ntrial/plain +fixed", said)
    found, truth = map(pd.read_table, ("trial/joint/assessors.tsv", "trial/true_clusters.tsv"))
    assert ari(found["cluster"], truth["cluster"]) > 0.9
    assert len(pd.read_table("trial/late.tsv")) == 20


@pytest.mark.parametrize("page", PAGES)
def test_no_command_needs_data_that_users_lack(page):
    lacking = [path.name for path in (ROOT / "config").glob("*") if "../shared" in path.read_text()]
    for command in commands(page):
        assert not any(name in command for name in ("../shared", *lacking)), command


@pytest.mark.thorough
def test_the_commands_of_the_other_pages_run(clone):
    Path("mine.yaml").write_text("cohorts: {mine: {rankings: mine.csv}}")
    Path("mine.csv").write_text("a,b\nb,a\n")
    pages = set(PAGES) - {"README.md", "docs/tutorial.md", "docs/files.md", "docs/expression.md"}
    for command in dict.fromkeys(line for page in sorted(pages) for line in commands(page)):
        # A report has no dry run, and a test of the workflow makes one.
        if "--report" not in command:
            run(command.replace("path/to/pllbm", str(ROOT)))


@pytest.mark.thorough
def test_the_guide_to_expression_runs_on_scanpys_cells(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(fenced("docs/expression.md", "python")[0], names := {})
    adata, markers = names["adata"], names["markers"]
    of_b_cells = int(adata.obs["pllbm_cluster"][adata.obs["bulk_labels"] == "CD19+ B"].mode()[0])
    assert "CD79A" in set(markers.query(f"cluster == {of_b_cells} and marker")["item"][:10])
    assert markers["ranked_within"][markers["marker"]].min() > 0
    for command in commands("docs/expression.md"):
        run(command + " --iterations 100 --chains 1" * command.startswith("pllbm fit"))
    annotated = names["sc"].read_h5ad("annotated.h5ad")
    assert (
        names["sc"].pl.embedding(annotated, "pllbm", color="pllbm_cluster", show=False).collections
    )
    assert len(pd.read_table("later.tsv")) == 50


@pytest.mark.thorough
@needs_shared
def test_the_public_examples_run_on_copies_of_preflibs_files(clone, server):
    lines = commands("docs/files.md")
    for line in lines[:2]:
        run(line)
    lines = lines[3:]
    for download, fit in zip(lines[::2], lines[1::2], strict=True):
        *_, name, url = shlex.split(download)
        content = (SHARED / "rankings" / name).read_bytes()
        assert f"# FILE NAME: {url.rpartition('/')[2]}".encode() in content
        server.answers[url.removeprefix("$preflib")] = [content]
        run(f"export preflib={server.url}; {download}")
        run(f"{fit} --iterations 100 --chains 2")
        assert Path(fit.split()[-1], "report.html").exists()
