"""`pllbm.read_expression`, and the lists and labels that go with a matrix."""

import io
import random
from functools import partial

import numpy as np
import pandas as pd
import pytest

from cures import follow_advice
from exports import saved
from pllbm import InputError, read_expression
from pllbm.genomics.aliases import Universe, read_aliases
from pllbm.genomics.preparing.genes import select_genes
from pllbm.genomics.preparing.recipe import GeneChoice
from pllbm.readers.expression.matrix import Expression
from pllbm.readers.expression.names import read_gene_list, read_sample_list
from pllbm.readers.groups import given_groups
from pllbm.readers.labels import read_labels

GENES = ["TP53", "EGFR", "MYC", "C1orf43", "NKX2-1", "GATA3", "KRT5", "SOX2"]
ABOUT = {
    "gene_type": lambda n: "protein_coding",
    "Chr": lambda n: "X" if n % 3 else "7",
    "start_position": lambda n: str(10_000 * n + 5),
    "Length": lambda n: str(900 + n),
    "Cytoband": lambda n: f"1p3{n}.1",
    "adj.P.Val": lambda n: f"0.0{n}",
}


def written(rng, frame):
    """The rows of a file, in one of the pipelines' styles."""
    header = ["gene", *frame.columns]
    rows = [[gene, *map(str, values)] for gene, *values in frame.itertuples()]
    style = rng.choice(["plain", "numbered", "gct", "geo", "counters", "classes", "turned"])
    if style == "turned":
        return [list(cells) for cells in zip(["", *frame.columns], *rows, strict=True)]
    if style == "gct":
        top = [["#1.3"], [str(len(rows)), str(frame.shape[1]), "1", "1"], ["id", "pr", *header[1:]]]
        return [*top, ["dose", "0", *["10"] * frame.shape[1]], *([r[0], "7", *r[1:]] for r in rows)]
    for heading in rng.sample(sorted(ABOUT), rng.randint(0, 2)):
        at = rng.choice([1, len(header)])
        header.insert(at, heading)
        for number, row in enumerate(rows):
            row.insert(at, ABOUT[heading](number))
    if style == "numbered":
        header, rows = ["", *header], [[str(3 * n), *row] for n, row in enumerate(rows)]
    filler = {"counters": ["__no_feature", "9000"], "classes": ["class", "normal"]}.get(style)
    if filler:
        rows.insert(len(rows) * (style == "counters"), [filler[0], *filler[1:] * (len(header) - 1)])
    if rng.random() < 0.3:
        rows[3:3] = [header, ["# the second lane"]]
    footer = [[], ["Source: our own lab"]] * (rng.random() < 0.3)
    title = [["!Series_title", "A study"]] if style == "geo" else [["# made by a pipeline"]]
    return [*title * (rng.random() < 0.6), header, *rows, *footer]


def is_same(frame, result):
    return result.to_dict() == frame.to_dict()


@pytest.mark.parametrize("first_seed", range(0, 200, 50))
def test_a_matrix_reads_back_or_is_refused_with_a_cure(tmp_path, first_seed):
    for seed in range(first_seed, first_seed + 50):
        rng = random.Random(seed)
        samples = [f"{rng.choice(['S', 'GSM90', 'ctl_'])}{n}" for n in range(rng.randint(3, 6))]
        values = np.random.default_rng(seed).uniform(1, 14, (len(GENES), len(samples))).round(2)
        frame = pd.DataFrame(values, rng.sample(GENES, len(GENES)), samples)
        (path := tmp_path / f"seed_{seed}").write_bytes(saved(rng, written(rng, frame)))
        assert follow_advice(partial(read_expression, path), {}, partial(is_same, frame)), path


COUNTS = "gene,a,b\nG1,300,0\nG2,100,50\n__no_feature,999,999"


def test_counts_get_a_warning_or_a_transform(caplog):
    assert read_expression(io.StringIO(COUNTS), transform="none")["a"].tolist() == [300, 100]
    assert "raw counts" not in caplog.text
    read_expression(io.StringIO(COUNTS))
    assert "raw counts" in caplog.text
    logs = read_expression(io.StringIO(COUNTS), transform="log2")
    np.testing.assert_allclose(2**logs - 1, [[300, 0], [100, 50]])
    per_million = read_expression(io.StringIO(COUNTS), transform="log2-cpm")
    np.testing.assert_allclose(2**per_million - 1, [[750_000, 0], [250_000, 10**6]])
    with pytest.raises(InputError, match="G1 has a negative value"):
        read_expression(io.StringIO("gene,a\nG1,-1.5"), transform="log2")


def test_options_pick_the_names_and_the_samples():
    text = "a,b,c,symbol\n1.5,2,3,G1\n4.5,5,6,G2\n4.5,5,9,G2"
    frame = read_expression(io.StringIO(text), item_column="symbol", drop_columns="b")
    assert frame.to_dict("index") == {"G1": {"a": 1.5, "c": 3}, "G2": {"a": 4.5, "c": 9}}
    assert list(read_expression(io.StringIO(text), columns="2-3")) == ["b", "c"]
    gct = "#1.3\n1\t2\t1\t0\nid\tsymbol\ta\tb\n7\tG1\t1\t2"
    assert read_expression(io.StringIO(gct), item_column=2).to_dict() == {
        "a": {"G1": 1},
        "b": {"G1": 2},
    }


COLUMNS = {
    "A": ["5", "70", "2", "9"],
    "B": ["1", "8", "30", "4"],
    "id": ["0", "1", "2", "3"],
    "Name": ["G1", "G2", "G3", "G4"],
    "Code Class": ["Positive", "Endogenous", "Endogenous", "Endogenous"],
    "#chr": ["chr1"] * 4,
    "gene_chr": ["MT", "1", "2", "2"],
    "class_code": ["-"] * 4,
    "sense": ["+", "-", "-", "+"],
}


@pytest.mark.parametrize(
    "headings",
    [
        "id,Name,A,B",
        "id,Code Class,Name,A,B",
        "Code Class,Name,A,B",
        "#chr,start,end,Name,A,B",
        "A,B,Name",
        "id,A,B,Name,gene_chr",
        "Name,A,B,gene_chr,sense",
        "Name,class_code,A,A_conf_lo,A_conf_hi,B,B_count_variance",
        "Name,GWEIGHT,Copies,A,B",
        "Name,logFC,AveExpr,t,P.Value,A,B",
        "Name,logFC,logCPM,LR,PValue,FDR,A,B",
        "Name,A,B,padj",
    ],
)
def test_the_names_and_the_samples_are_found_among_other_columns(headings):
    columns = [[name, *COLUMNS.get(name, ["0.5"] * 4)] for name in headings.split(",")]
    frame = read_expression(io.StringIO("\n".join(map(",".join, zip(*columns, strict=True)))))
    assert list(frame.index) == COLUMNS["Name"]
    assert frame.to_dict("list") == {name: list(map(float, COLUMNS[name])) for name in "AB"}


@pytest.mark.parametrize("headings", ["Healthy,COVID,X,gene", "gene,a_logFC,b_logFC,B"])
def test_samples_with_suggestive_names_are_kept(headings):
    row = ",".join("G1" if heading == "gene" else "1.5" for heading in headings.split(","))
    frame = read_expression(io.StringIO(f"{headings}\n{row}\n{row.replace('G1', 'G2')}"))
    assert list(frame) == [heading for heading in headings.split(",") if heading != "gene"]


def test_numbers_stay_the_names_where_they_may_be_ids():
    text = "feature,a,b,Symbol\n7157,1.5,2,TP53\n1956,3.5,4,EGFR\n4609,5.5,6,MYC"
    assert read_expression(io.StringIO(text))["a"].to_dict() == {
        "7157": 1.5,
        "1956": 3.5,
        "4609": 5.5,
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Name\tLength\tEffectiveLength\tTPM\tNumReads\nT1\t9\t8\t1.5\t3", "one sample"),
        ("G1\t5\nG2\t7\n__no_feature\t9", "one sample"),
        ("#1.3\n3\t1\t0\t0\nid\ta\nG1\t1\nG2\t2", "says 3 genes, but there are 2"),
        ('!Series_title\t"A study"\n!series_matrix_table_begin', "no table of values"),
        (",baseMean,log2FoldChange,stat,padj\nG1,1,2,3,0.1", "a column for each sample"),
        (",logFC,AveExpr,t,P.Value,adj.P.Val,B\nG1,1,2,3,0.1,0.2,4", "a column for each sample"),
        ("gene,a,b,site\nG1,1,2,7\nG2,3,4,7p", "'7p', under site, .* give drop_columns=..site"),
    ],
)
def test_a_file_that_is_no_matrix_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_expression(io.StringIO(text))


@pytest.fixture
def file(tmp_path):
    def file(text, name="a"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return file


@pytest.mark.parametrize(
    "text",
    [
        "TP53,EGFR,MYC\nKRAS,PTEN,C1orf43",
        "TP53, EGFR, MYC, KRAS, PTEN\nC1orf43",
        '"","x"\n"1","TP53"\n"2","EGFR"\n"3","MYC"\n"4","KRAS"\n"5","PTEN"\n"6","C1orf43"',
        "gene,role\nTP53,TSG\nEGFR,ONC\nMYC,ONC\nKRAS,ONC\nPTEN,TSG\nC1orf43,NEW",
        "TP53,TSG\nEGFR,ONC\nMYC,ONC\nKRAS,ONC\nPTEN,TSG\nC1orf43,ONC",
        "TP53\t7157\nEGFR\t1956\nMYC\t4609\nKRAS\t3845\nPTEN\t5728\nC1orf43\t25912",
    ],
)
def test_a_gene_list_keeps_every_gene(file, text):
    assert read_gene_list(file(text)) == ["TP53", "EGFR", "MYC", "KRAS", "PTEN", "C1orf43"]


def test_a_sample_list_keeps_its_names_whole(file):
    assert read_sample_list(file("tumour 1\ntumour 2\nnormal 1")) == [
        "tumour 1",
        "tumour 2",
        "normal 1",
    ]
    assert read_sample_list(file("S1,LUAD\nS2,BRCA\nS3,COAD")) == ["S1", "S2", "S3"]


def test_a_table_with_no_header_keeps_its_first_row(file):
    path = file("s1,tumour\ns2,normal")
    assert read_labels(path, samples={"s1", "s2"}) == {"s1": "tumour", "s2": "normal"}
    assert given_groups(path, ["s1", "s2"], "clusters")[0].tolist() == [0, 1]


def test_ensembl_ids_match_whatever_their_version(file):
    ids = ["ENSG00000141510.18", "ENSG00000146648.2", "ENSG00000136997.1"]
    aliases = read_aliases(
        file("symbol\tprev_symbol\tensembl_gene_id\nEGFR\tERBB\tENSG00000146648")
    )
    assert Universe(ids, aliases).find(["EGFR", "ENSG00000141510"]) == [0, 1]
    matrix = Expression(file("gene,a,b\n" + "".join(f"{one},1,2\n" for one in ids)))
    listed = file("ENSG00000141510\nENSG00000146648.9", "list")
    assert list(select_genes(matrix, matrix.samples, GeneChoice(listed)).values) == ids[:2]
