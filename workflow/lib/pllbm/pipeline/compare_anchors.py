"""The stage that compares the three anchor rules at states of a stored fit."""

from pathlib import Path

from pllbm.data.rankings import packed
from pllbm.files import write_table
from pllbm.posterior.folder import read_fit
from pllbm.posterior.matched_state import matched_state_acceptance


def compare_anchors(fit: Path, output: Path) -> None:
    data, options, chains = read_fit(fit)
    write_table(matched_state_acceptance(packed(data), options, chains), output)
