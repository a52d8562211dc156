"""The shipped table of sources against hosts that fail, on a small cohort."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hosts import BIOCONDUCTOR, GITHUB, MIRRORS, XENA, Hosts, gene_set_files, tarball, tumour_files
from loopback import reply
from pllbm import InputError, Rankings
from pllbm.planning.cohort import find_cohort, local_path
from pllbm.planning.config import checked_config
from pllbm.readers.expression.matrix import Expression
from pllbm.readers.labels import read_labels
from pllbm.sources.locations import Download
from pllbm.sources.obtain import obtain
from pllbm.sources.records import attempt_number, origins
from pllbm.sources.transfer import Patience
from pllbm.stages.check_sources import check_sources
from pllbm.stages.cohort.match_gene_sets import matched_sets
from pllbm.stages.download import attempt_download
from support import ROOT

PATIENCE = Patience(tries=2, wait=0, timeout=5)
GENES = [f"G{number}" for number in range(30)]
TYPES = pd.Series(["BRCA", "OV"] * 10, [f"TCGA-AA-{number:04}-01" for number in range(20)])
EXPRESSION = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 20)), GENES, TYPES.index)
EXPRESSION.iloc[3, 4] = np.nan
LIBRARIES = re.findall(r"libraryName=(\w+)", (ROOT / "config" / "config.yaml").read_text())
FILES = tumour_files(EXPRESSION, TYPES) | gene_set_files(
    GENES, dict.fromkeys(LIBRARIES, b"A term\t\tG1\tG2\tG3\tG4\t\n")
)
SMALL = {
    "depth": 9,
    "genes": {"most_variable": 30},
    "models": ["joint"],
    "held_out": {"share": 0},
    "ensemble": None,
    "fit": {"iterations": 20, "burn_in": 5, "chains": 1},
}


@pytest.fixture
def hosts(server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Hosts(server, FILES)


@pytest.fixture
def cohorts(hosts):
    config = checked_config(hosts.config, ROOT / "workflow/schemas/config.schema.yaml", [])
    return {name: find_cohort(config, name) for name in config["cohorts"]}


@pytest.fixture
def matrix(cohorts):
    return next(iter(cohorts["pancan12"].required_downloads.values()))


def assert_is_the_matrix(download):
    matrix = Expression(local_path(download.source))
    read = pd.DataFrame(dict(matrix.genes(matrix.samples)), matrix.samples).T
    pd.testing.assert_frame_equal(read, EXPRESSION, check_exact=True)


def failure_of(download):
    with pytest.raises(InputError) as caught:
        obtain(download, PATIENCE)
    return str(caught.value)


def places_to_save(message):
    return re.findall(r"(http\S+) as (resources/\S+)", message)


@pytest.mark.parametrize("dead", range(5), ids=["Xena", "GitHub", "Bioconductor", *MIRRORS])
def test_each_host_gives_the_same_matrix_and_labels(hosts, cohorts, dead):
    order = [XENA, GITHUB, BIOCONDUCTOR, *MIRRORS]
    for host in order[:dead]:
        hosts.refuse(host)
    matrix, labels = cohorts["pancan12"].required_downloads.values()
    obtain(matrix, PATIENCE)
    obtain(labels, PATIENCE)
    assert_is_the_matrix(matrix)
    read = read_labels(local_path(labels.source), None, "_primary_disease")
    assert pd.Series(read).map(cohorts["pancan12"].settings["labels"]["rename"]).equals(TYPES)
    for urls in origins([matrix.source, labels.source]).values():
        assert order[dead] in urls[0]
    assert len(set(hosts.server.requests)) == len(hosts.server.requests)


@pytest.mark.parametrize(
    "answer",
    [
        lambda body: reply(body[: len(body) // 2], Content_Length=len(body), ETag='"1"'),
        lambda body: b"This hub has been retired.\n",
        lambda body: b'{"status": "gone"}',
    ],
    ids=["hangs up", "a notice", "JSON"],
)
def test_a_bad_reply_passes_the_turn_and_leaves_no_part(hosts, matrix, answer):
    hosts.set_answers(XENA, lambda body: [answer(body)])
    obtain(matrix, PATIENCE)
    assert_is_the_matrix(matrix)
    assert list(Path("resources/downloads").glob("*.part")) == []


def test_one_message_has_every_answer(hosts, matrix):
    hosts.refuse(XENA)
    hosts.set_answers("cb2.rda", lambda body: [FILES["expression.cb1.rda"]])
    hosts.set_answers(".tar.gz", lambda body: [tarball({"other": b"x"})])
    assert re.search(
        r"syn1715755.gz: the server answered 403.*\n.*cb2.rda: its git blob id is.*\n"
        r"(.*tar.gz: its MD5 is.*\n){3}",
        failure_of(matrix),
    )
    assert not Path(local_path(matrix.source)).exists()


@pytest.mark.parametrize("chosen", [[0], [1, 2], [3]], ids=["matrix", "parts", "archive"])
def test_files_saved_where_the_message_says_are_used_and_kept(hosts, matrix, chosen):
    hosts.refuse("")
    places = places_to_save(failure_of(matrix))
    saved = {Path(places[n][1]): hosts.body(places[n][0]) for n in chosen}
    for path, body in saved.items():
        path.write_bytes(body)
    hosts.server.requests.clear()
    obtain(matrix, PATIENCE)
    assert_is_the_matrix(matrix)
    assert hosts.server.requests == []
    assert {path: path.read_bytes() for path in saved} == saved


@pytest.mark.parametrize("chosen", [0, 3], ids=["matrix", "archive"])
def test_a_bad_file_saved_by_hand_is_named_and_left_alone(hosts, matrix, chosen):
    hosts.refuse("")
    url, path = places_to_save(failure_of(matrix))[chosen]
    Path(path).write_bytes(hosts.body(url)[:-20])
    assert f"{path} is already there, but" in failure_of(matrix)
    assert Path(path).read_bytes() == hosts.body(url)[:-20]


def test_parts_must_fit_together_and_members_must_exist(hosts):
    base = hosts.server.url
    hosts.server.answers |= {
        "/a": [b"gene\ts1\ts2\nA\t1\t2\n"],
        "/b": [b"gene\ts2\ts1\nB\t1\t2\n"],
        "/t": [tarball({"x": b"text"})],
    }
    source = [{"parts": [f"{base}/a", f"{base}/b"]}, {"url": f"{base}/t", "members": ["y"]}]
    message = failure_of(Download("It", "an expression matrix", source))
    assert "its columns are not those of the first part" in message
    assert "it holds no y" in message


@pytest.mark.parametrize(
    ("url_part", "left_out"),
    [("Reactome", ["Reactome_2022"]), ("/list/", ["KEGG_REST"]), ("hgnc", ["KEGG_REST"])],
)
def test_a_failed_gene_set_file_costs_only_what_needs_it(hosts, cohorts, url_part, left_out):
    hosts.set_answers(url_part, lambda body: [b"Not found\n"])
    cohort = cohorts["pancan12"]
    for download in cohort.optional_downloads.values():
        attempt_download(download, 1, PATIENCE)
    matched = matched_sets(cohort.settings["gene_sets"], Rankings.from_scores(EXPRESSION.T, 5))
    assert matched["left_out"] == left_out
    assert [row["collection"] for row in matched["libraries"] if not row["tested"]] == left_out
    assert ["cannot be read as" in failure for failure in matched["failures"]] == [True]
    assert sorted(map(attempt_number, cohort.optional_downloads)) == [1] * 8 + [2]


def test_the_check_passes_while_one_location_answers_and_writes_nothing(hosts, cohorts, tmp_path):
    hosts.refuse(XENA)
    hosts.refuse("Survival", 404)
    check_sources(list(cohorts.values()), "pancan12", PATIENCE, (said := []).append)
    assert "FAILED: The labels (pancanatlas)" in said
    assert sum(f"{XENA}/" in line and "answered 403" in line for line in said) == 3
    assert set(hosts.server.requests) == set(hosts.paths)
    assert list(tmp_path.iterdir()) == []


def test_the_check_target_fails_and_names_what_cannot_be_had(hosts, project):
    hosts.refuse(XENA)
    hosts.refuse("cb2.rda", 404)
    hosts.set_answers(".tar.gz", lambda body: [b"<html>Archived</html>"])
    hosts.refuse("Reactome", 503)
    hosts.install(project)
    assert (
        "cannot be had: The expression matrix; "
        "The collection Reactome_2022 (a run would go on without it)\n"
    ) in project.run("check_sources", "--quiet", "all", fails=True)


@pytest.mark.thorough
def test_the_workflow_uses_a_file_saved_by_hand_even_when_forced(hosts, matrix, project):
    hosts.refuse("")
    hosts.install(project)
    target = local_path(matrix.source)
    url, path = places_to_save(project.run(target, fails=True))[0]
    (project.folder / path).write_bytes(hosts.body(url))
    project.run(target, "--force")
    assert (project.folder / target).read_bytes() == hosts.body(url)


@pytest.mark.thorough
def test_a_failed_collection_is_tried_again_until_it_comes(hosts, project):
    (project.folder / "a.csv").write_text("G1,G2,G3\nG4,G5,G1\nG6,G2,G7\n")
    sets = {"collections": {"Reactome": "source:Reactome_2022"}}
    cohort = {"rankings": "a.csv", "header": False, "form": "orderings", "gene_sets": sets}
    target, config = "results/mine/data/gene_sets.json", {"cohorts": {"mine": cohort}}
    hosts.refuse("Reactome", 503)
    hosts.install(project)
    assert "The run goes on without it" in project.run(target, **config)
    assert json.loads((project.folder / target).read_text())["left_out"] == ["Reactome"]
    hosts.mend()
    assert "rule rank" not in project.run(target, **config)
    assert json.loads((project.folder / target).read_text())["libraries"][0]["tested"] == 1
    assert project.planned(target, **config) == {}


@pytest.mark.thorough
def test_paper_says_what_it_lacks_and_a_retry_refits_nothing(hosts, project):
    config, results = {"cohorts": {"pancan12": SMALL}}, project.folder / "results" / "pancan12"
    for host in (XENA, "Enrichr", "kegg"):
        hosts.refuse(host)
    hosts.install(project)
    project.run("paper", **config)
    readme = (results / "README.md").read_text()
    assert "The enrichment is incomplete" in readme
    assert "Reactome_2022: the server answered 403" in readme
    assert f"is from {hosts.server.url}/{GITHUB}" in readme
    assert "leave out 7 of 7" in (results / "tables" / "top_enrichment.html").read_text()
    comparison = pd.read_table(results / "tables" / "comparison.tsv", index_col="quantity")
    assert comparison.loc[["tests", "sets in Reactome_2022"], "ours"].isna().all()

    hosts.mend()
    assert {"rank", "sample_chain", "summarise"}.isdisjoint(project.planned("paper", **config))
    project.run("paper", **config)
    assert "incomplete" not in (results / "README.md").read_text()
    assert pd.read_table(results / "tables" / "gene_set_libraries.tsv")["tested"].all()
    assert project.planned("paper", **config) == {}
