"""What a user's commands cost, in floors at the paper's size, for this version or for another."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Annotated, NamedTuple

import numpy as np
import typer

from pllbm.benchmark.cases import PAPER, hard_cohort
from pllbm.benchmark.floor import FloorClock
from pllbm.benchmark.waits import write_preflib
from pllbm.data.packed import pack, take_assessors
from pllbm.data.rankings import Rankings, packed
from pllbm.readers.read import read_rankings
from pllbm.sampler.options import checked_options

_FIT_AND_SUMMARY = (
    "import sys, pllbm; data = pllbm.read_rankings(sys.argv[1], unranked='below'); "
    "fit = pllbm.fit(data, chains=1, threads=1, iterations=int(sys.argv[2])); str(fit.summary())"
)
_CHAIN_AND_MORE = (
    "import sys, pllbm; data = pllbm.read_rankings(sys.argv[1], unranked='below'); "
    "fit = pllbm.fit(data, chains=1, threads=1, iterations=int(sys.argv[2])); "
    "print('Sampled them', flush=True); fit.extend(int(sys.argv[3]), 1, progress=False)"
)
_TIE, _EVERY, _MORE = 10, 6, 500


class Cost(NamedTuple):
    processor_s: float
    waited_s: float
    after_sampling_s: float
    floor_ms: float

    def __str__(self) -> str:
        floors = 1e3 * self.processor_s / self.floor_ms
        return "\t".join(f"{value:.6g}" for value in (floors, *self))


class _Bench:
    """Runs the version in `source` within `folder`, which also holds its compiled code."""

    def __init__(self, source: Path, folder: Path, tumours: Path | None):
        self.source, self.folder, self.tumours = source, folder, tumours
        self._environment = os.environ | {
            "PYTHONPATH": str(source / "workflow" / "lib"),
            "NUMBA_CACHE_DIR": str(folder / "kernels"),
            # An installed package has its bytecode, even where this is set.
            "PYTHONDONTWRITEBYTECODE": "",
        }

    def python(self, *arguments: object) -> Cost:
        """The cost of Python with these arguments, and of all the processes that it starts."""
        clock = FloorClock(PAPER.assessors * PAPER.depth)
        before, began = _children_seconds(), perf_counter()
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(self._run, [sys.executable, *map(str, arguments)])
            while not running.done():
                clock.sample()
                wait([running], 1.0)
        sampled, ended = running.result()
        return Cost(_children_seconds() - before, ended - began, ended - sampled, 1e3 * clock.floor)

    def _run(self, command: list[str]) -> tuple[float, float]:
        """The times at which the command said that it had sampled, and at which it ended."""
        sampled, lines, pipe = np.nan, [], subprocess.PIPE
        with subprocess.Popen(
            command, cwd=self.folder, env=self._environment, stdout=pipe, stderr=subprocess.STDOUT
        ) as process:
            for line in process.stdout or ():
                sampled = perf_counter() if line.startswith(b"Sampled ") else sampled
                lines.append(line)
        if process.returncode:
            raise RuntimeError(b"".join(lines).decode(errors="replace"))
        return sampled, perf_counter()


def _children_seconds() -> float:
    return os.times().children_user + os.times().children_system


_Rows = Iterator[tuple[str, Cost]]


def _first_fit(bench: _Bench) -> _Rows:
    bench.python("-m", "pllbm", "simulate", "--out", "first")
    for state in ("cold", "compiled"):
        fit = "fit", "first/rankings.tsv", "--out", f"first/{state}"
        yield f"the README's first fit, {state}", bench.python("-m", "pllbm", *fit)


def _make(bench: _Bench) -> _Rows:
    workflow = "--snakefile", bench.source / "Snakefile", "--cores", "all"
    yield "make's workflow, cold", bench.python("-m", "snakemake", *workflow)


def _tumours(bench: _Bench) -> Rankings:
    return read_rankings(bench.tumours, unranked="below") if bench.tumours else hard_cohort()


def _chain(bench: _Bench) -> _Rows:
    write_preflib(_tumours(bench), file := bench.folder / "tumours.soi")
    # The first fit compiles.
    bench.python("-c", _CHAIN_AND_MORE, file, 60, 1)
    processor, waited, more, floor = bench.python(
        "-c", _CHAIN_AND_MORE, file, checked_options().iterations, _MORE
    )
    yield "a default chain of the tumours", Cost(processor - more, waited - more, 0, floor)
    yield "an iteration of it", Cost(more / _MORE, more / _MORE, 0, floor)


def _ties(bench: _Bench) -> _Rows:
    whole = packed(_tumours(bench))
    data = take_assessors(whole, np.arange(0, whole.n_assessors, _EVERY))
    depths = np.diff(data.starts)
    places = np.arange(len(data.ranked)) - np.repeat(data.starts[:-1], depths)
    for name, tied in (("untied", None), ("tied in tens", places % _TIE > 0)):
        rankings = Rankings(
            pack(data.ranked, depths, data.n_items, tied), [*range(data.n_items)], None
        )
        write_preflib(rankings, file := bench.folder / "sixth.toi")
        # The first fit compiles.
        costs = [bench.python("-c", _FIT_AND_SUMMARY, file, 300) for _ in range(2)]
        yield f"a sixth of the tumours, {name}", costs[1]


def _repeats(bench: _Bench) -> _Rows:
    names = "".join(f"# ALTERNATIVE NAME {number}: item {number}\n" for number in range(1, 5))
    for run, copies in enumerate((1000, 1000, 1_000_000)):
        (file := bench.folder / "repeats.soc").write_text(f"{names}{copies}: 1,2,3,4\n3: 4,3,2,1\n")
        cost = bench.python("-m", "pllbm", "fit", file, "--out", f"repeats_{run}")
        # The first fit compiles.
        if run:
            yield f"one ranking {copies:,} times", cost


_CASES: dict[str, Callable[[_Bench], _Rows]] = {
    "first-fit": _first_fit,
    "make": _make,
    "chain": _chain,
    "ties": _ties,
    "repeats": _repeats,
}


def main(
    cases: Annotated[list[str] | None, typer.Argument(help=f"Of {', '.join(_CASES)}.")] = None,
    source: Annotated[Path, typer.Option(help="A copy of the repository.")] = Path(),
    tumours: Annotated[Path | None, typer.Option(help="Rankings for the hard cohort's.")] = None,
) -> None:
    """Print a table of the cases, or of all. Each begins with no compiled code."""
    if unknown := set(cases or ()) - _CASES.keys():
        raise typer.BadParameter(f"there is no case {min(unknown)}")
    print("case", "floors", *Cost._fields, sep="\t")
    for name in cases or _CASES:
        with TemporaryDirectory() as folder:
            for row in _CASES[name](_Bench(source.resolve(), Path(folder), tumours)):
                print(*row, sep="\t", flush=True)


if __name__ == "__main__":
    typer.run(main)
