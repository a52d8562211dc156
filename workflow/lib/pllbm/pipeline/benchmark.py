"""The stage that measures speed and memory."""

import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from pllbm.benchmark.cases import PAPER, SIZES, Case, cohort_cases, simulated_case
from pllbm.benchmark.timing import Stopwatch
from pllbm.benchmark.whole_fit import measure_whole_fit
from pllbm.files import write_table
from pllbm.posterior.rankings_file import load_rankings

logger = logging.getLogger(__name__)


def run_benchmark(
    settings: dict[str, Any], rankings: list[Path], cores: int, table: Path, moves: Path
) -> None:
    """`rankings` has a file for each of the settings' cohorts."""
    rows, by_move = [], []
    for case in _cases(settings, rankings):
        watch = Stopwatch(case, settings["rounds"])
        row = {
            "case": case.name,
            "assessors": len(case.data),
            "items": len(case.data.items),
        } | watch.iteration()
        if "times_faster_than_baseline" in row:
            by_move += [(case.name, *move) for move in watch.moves().items()]
        if SIZES.get(case.name) == PAPER and cores > 1:
            row |= watch.on_two_cores()
        del watch
        rows.append(row | measure_whole_fit(case))
        logger.info(rows[-1])
    write_table(pd.DataFrame(rows), table)
    write_table(pd.DataFrame(by_move, columns=["case", "move", "times_floor"]), moves)


def _cases(settings: dict[str, Any], rankings: list[Path]) -> Iterator[Case]:
    for name in settings["cases"]:
        is_main = SIZES[name] == PAPER
        yield simulated_case(name, settings["iterations" if is_main else "other_iterations"])
    for name, path in zip(settings["cohorts"], rankings, strict=True):
        yield from cohort_cases(name, load_rankings(path), settings["other_iterations"])
