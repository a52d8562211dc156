import json

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook

import pllbm
from pllbm.exhibits.typeset import as_markdown
from pllbm.report.outputs import write_outputs
from pllbm.system.files import read_stored_table
from support import ODD_NAMES, planted

DATA, W, X, LOGS = planted()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    names = dict(zip(DATA.items, ODD_NAMES + DATA.items[len(ODD_NAMES) :], strict=True))
    orderings = [[names[item] for item in ordering] for ordering in DATA.orderings()]
    assessors = ODD_NAMES + DATA.assessors[len(ODD_NAMES) :]
    data = pllbm.Rankings.from_orderings(orderings, names.values(), assessors=assessors)
    folder = tmp_path_factory.mktemp("report")
    write_outputs(pllbm.fit(data, iterations=300, chains=2).summary(), folder)
    return folder


def test_names_stay_text_in_the_page_and_in_a_spreadsheet(folder):
    page = (folder / "report.html").read_text()
    assert ODD_NAMES[0] not in page
    assert "&lt;script&gt;" in page
    assert "\n'=1+1\t" in (folder / "items.tsv").read_text()
    assert read_stored_table(folder / "items.tsv")["item"].tolist()[: len(ODD_NAMES)] == ODD_NAMES
    cells = load_workbook(folder / "tables.xlsx")["items"]["A"][1 : len(ODD_NAMES) + 1]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in ODD_NAMES]


def test_the_consensus_is_the_planted_order_with_each_blocks_places(planted_fit):
    summary = planted_fit.summary()
    cluster = summary.assessors["cluster"][0]
    consensus = summary.consensus.query(f"cluster == {cluster}").set_index("item").loc[DATA.items]
    first = 1 + 6 * np.argsort(np.argsort(-LOGS[W[0]]))[X]
    assert (consensus["rank"] - first).between(0, 5).all()
    assert (consensus["rank_low"] <= first).all()
    assert (consensus["rank_high"] - consensus["rank_low"]).median() == 5
    assert consensus["worth"].sum() == pytest.approx(1)
    best = consensus.sort_values("rank")["worth"][:2]
    sign = " = " if best.nunique() == 1 else ", "
    assert f"best first: {sign.join(best.index)}" in repr(summary)
    assert summary.gain["random"] == pytest.approx(np.log(np.arange(7, 25)).sum())


def test_the_predictive_check_notices_missing_clusters(planted_fit):
    plain = pllbm.fit(DATA, "fixed", iterations=300, chains=2)
    inside = pd.DataFrame(
        fit.summary().predictive_check.groupby("statistic")["inside"].mean()
        for fit in (planted_fit, plain)
    )
    assert inside.iloc[0].min() > 0.7
    assert inside.iloc[1]["agreement"] < 0.5
    table = pllbm.compare({"plain": plain, "joint": planted_fit})
    assert table["fit"].tolist() == ["joint", "plain"]
    assert table["excess"][1] > 5 * table["excess_se"][1]


def test_the_page_says_which_kind_of_result_it_shows(folder, planted_ensemble, tmp_path):
    write_outputs(planted_ensemble.summary(), tmp_path)
    of_fit, of_ensemble = ((place / "report.html").read_text() for place in (folder, tmp_path))
    assert "The posterior of the joint model" in of_fit
    assert "It is not the posterior" in of_ensemble
    assert "stable, in 8 of 8 members" in of_ensemble
    assert "branches" in load_workbook(tmp_path / "tables.xlsx").sheetnames
    with pytest.raises(pllbm.InputError, match="chains can be chosen only for a fit"):
        pllbm.write_report(planted_ensemble, tmp_path / "other.html", chains=[0])


def test_a_name_that_no_font_can_draw_gets_a_notice(tmp_path, caplog):
    # No font has a letter of this plane.
    data = pllbm.read_rankings([["Łódź", "x\U000e0100\U000d0001"], ["Łódź"]])
    pllbm.write_report(pllbm.fit(data, "fixed", iterations=10, chains=1), tmp_path / "a.html")
    notices = [message for message in caplog.messages if "No font here" in message]
    assert ["Łódź" in notice for notice in notices] == [False]
    assert "No font here" in (tmp_path / "a.html").read_text()


def test_a_summary_does_not_replace_another_stored_fits_tables(tmp_path):
    data, short = pllbm.read_rankings([["a", "b"], ["b", "a"]]), {"iterations": 10, "chains": 1}
    one = pllbm.fit(data, clusters=[0, 1], out=tmp_path, **short)
    one.summary().save(tmp_path)
    one.extend(5).summary().save(tmp_path)
    kept = (tmp_path / "summary.json").read_text()
    for change in ({"clusters": [0, 0]}, {"clusters": [0, 1], "seed": 2}):
        other = pllbm.fit(data, **short, **change).summary()
        with pytest.raises(pllbm.InputError, match="holds other results"):
            other.save(tmp_path)
    assert (tmp_path / "summary.json").read_text() == kept
    other.save(tmp_path, overwrite=True)
    assert (tmp_path / "summary.json").read_text() != kept


def test_a_script_may_save_each_new_summary_in_one_folder(tmp_path, caplog):
    data = pllbm.read_rankings([["a", "b"], ["b", "a"]])
    for seed in (1, 1, 2):
        pllbm.fit(data, iterations=10, chains=1, seed=seed).summary().save(tmp_path)
    assert json.loads((tmp_path / "summary.json").read_text())["options"]["seed"] == 2
    assert caplog.text.count("replaced the summary of another fit") == 1


def test_markdown_keeps_a_dollar_sign_as_text():
    assert r"\$5 or \$6" in as_markdown(pd.DataFrame({"item": ["$5 or $6"]}))
