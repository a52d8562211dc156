"""The manual's Python, run as written."""

from pathlib import Path

import numpy as np
import pytest

import pllbm
from pllbm.commands.app import app
from pllbm.diagnostics.recovery import ari
from pllbm.readers import read
from support import fenced


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_python_page_writes_a_report():
    exec(fenced("docs/python.md", "python")[0], {})
    assert Path("ballots/report.html").exists()


def test_the_studies_page_finds_the_worths_that_it_simulated():
    exec(fenced("docs/studies.md", "python")[0], names := {})
    worths = names["fit"].worths().set_index("item").loc[names["coffees"]]
    assert (abs(worths["mean"] - names["truth"]) < 3 * worths["sd"]).all()
    assert {path.name for path in Path().glob("*.png")} == {"worths.png", "beats.png"}


@pytest.mark.thorough
def test_the_concepts_page_finds_what_it_says(capsys):
    (teas, shapes), names = fenced("docs/concepts.md", "python"), {}
    exec(teas, names)
    summary = names["fit"].summary()
    assert summary.verdict == "agree"
    clusters = summary.assessors["cluster"]
    assert [(clusters[:40] == 1).sum(), (clusters[40:] == 2).sum()] == [39, 20]
    assert summary.items.groupby("block")["item"].agg(tuple).sort_values().tolist() == [
        ("Assam", "Ceylon", "Kenya"),
        ("Mint", "Rooibos", "Chamomile"),
        ("Sencha", "Matcha", "Longjing"),
    ]
    capsys.readouterr()
    exec(shapes, names)
    n_blocks = np.loadtxt(capsys.readouterr().out.splitlines())[:, 1]
    assert n_blocks[0] > n_blocks[1] > n_blocks[2]


@pytest.mark.thorough
def test_the_ensembles_page_writes_a_report():
    app(["simulate", "--out", "panel"], standalone_mode=False)
    exec(fenced("docs/ensemble.md", "python")[0], {})
    assert "into 2 clusters" in Path("two.html").read_text()


def test_the_guides_reader_reads_its_format(monkeypatch):
    names = dict(vars(read))
    *_, module, formats = fenced("CONTRIBUTING.md", "python")
    exec(module + formats, names)
    monkeypatch.setattr(read, "FILE_FORMATS", names["FILE_FORMATS"])
    Path("a.best").write_text("a then b then c\nc then a\n")
    assert pllbm.read_rankings("a.best").orderings() == [["a", "b", "c"], ["c", "a"]]


@pytest.mark.thorough
def test_the_factor_page_finds_the_segments_and_the_effect_that_it_simulated():
    exec(fenced("docs/factor.md", "python")[0], names := {})
    assert ari(names["fit"].cut("assessors"), np.repeat([0, 1], 75)) > 0.9
    liquorice = names["fit"].effects("Biscuit").set_index("item").loc["Liquorice"]
    assert abs(liquorice["mean"] - 0.04) < 3 * liquorice["sd"] < 0.04
    assert {path.name for path in Path().glob("*.png")} == {"positions.png", "effects.png"}
