import gzip

import pytest

from pllbm import InputError, read_rankings
from support import SHARED, needs_shared

CURRENT = """\
# DATA TYPE: soi
# NUMBER ALTERNATIVES: 3
# NUMBER VOTERS: 3
# ALTERNATIVE NAME 1: Café
# ALTERNATIVE NAME 2: NA
# ALTERNATIVE NAME 3: Tea: green
2: 3,1
1: 2
"""
OLD = "3\n0,Café\n1,NA\n2,Tea: green\n3,3,2\n2,2,0\n1,1\n"
SAVED = {
    "plain": CURRENT.encode(),
    "old format": OLD.encode(),
    "marked": CURRENT.encode("utf-8-sig"),
    "utf-16": CURRENT.encode("utf-16"),
    "windows": CURRENT.replace("\n", "\r\n").encode("cp1252"),
    "gzip": gzip.compress(CURRENT.encode()),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_way_of_saving_reads_the_same(tmp_path, form):
    (tmp_path / "a.soi").write_bytes(SAVED[form])
    assert read_rankings(tmp_path / "a.soi").orderings() == [["Tea: green", "Café"]] * 2 + [["NA"]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3,1", "3,3", r"a.soi, line 7: item 'Tea: green' is ranked twice.* repeats='first'"),
        ("3,1", "3,9", "line 7: item 9 is not among the 3"),
        ("3,1", "3,x", "line 7: an item id must be a whole number"),
        ("2: 3", "1000000000000: 3", "line 7: the counts pass the limit"),
        ("1: 2\n", "", "says 3 voters, but the counts add up to 2"),
        ("soi", "soc", "line 7: a .soc order ranks all 3"),
        ("soi", "cat", "line 1: the DATA TYPE is 'cat', which holds no rankings"),
        (CURRENT, "\n", "the file is empty"),
        (CURRENT, "a,b\n", "not a PrefLib file"),
    ],
)
def test_a_fault_is_placed_and_explained(tmp_path, old, new, message):
    (tmp_path / "a.soi").write_text(CURRENT.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_rankings(tmp_path / "a.soi")


@needs_shared
def test_the_two_apa_files_hold_the_same_rankings():
    def by_position(name):
        data = read_rankings(SHARED / "rankings" / name)
        return sorted([data.items.index(item) for item in row] for row in data.orderings())

    assert len(by_position("apa.soi")) == 18_723
    assert by_position("apa.soi") == by_position("apa_old_format.soi")
