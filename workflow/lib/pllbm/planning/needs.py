"""The threads, memory and time that a job asks of a cluster, from the size of its data.

The coefficients are set just above the benchmark's figures, and a test holds them to those.
"""

import math
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from pllbm.model.models import JOINT, MODELS
from pllbm.running.footprint import Size, working_mb
from pllbm.sampler.options import SEARCH_BUDGET, Options, options_from_settings
from pllbm.simulation.plan import job_size
from pllbm.system.files import read_json

# More threads in one chain gain little.
MOST_THREADS = 4
_POSITIONS_A_THREAD = 2_000_000
# About as many as real tumours get under the default prior.
_USUAL_CLUSTERS, _USUAL_BLOCKS = 100, 800
# Any job may have to compile the kernels.
_BASE_MB, _BASE_MINUTES = 1000, 10
# For nodes that are slower than the benchmark's machine.
_TIME_MARGIN = 2


class Needs(NamedTuple):
    mem_mb: int
    runtime: int  # in minutes


def cohort_size(cohort: str) -> Size:
    """A cohort's size, or zeros before its rankings exist. Snakemake asks again once they do."""
    with suppress(OSError, KeyError, ValueError):
        return Size(*read_json(Path("results", cohort, "data", "preparation.json"))["size"])
    return Size(0, 0, 0)


def cluster_threads(size: Size) -> int:
    return min(max(size.positions // _POSITIONS_A_THREAD, 1), MOST_THREADS)


def iteration_ms(size: Size, name: str) -> float:
    model = MODELS[name]
    columns = size.items if model.has_strength_for_each_item else min(size.items, _USUAL_BLOCKS)
    table = size.assessors * columns * model.family.relative_cost * model.moves_assessors
    return 1.5e-5 * size.positions + 4e-3 * (size.assessors + size.items) + 1e-5 * table


def chain_needs(
    size: Size, options: Options, iterations: int | None = None, at_once: int = 1
) -> Needs:
    ms, length = iteration_ms(size, options.model), iterations or options.iterations
    if options.sampler == "default":
        # It has a search, and small data get several rounds an iteration.
        ms, length = max(ms, 5), length + math.ceil(SEARCH_BUDGET * options.burn_in)
    return _needs(at_once * working_mb(size, options.model), ms * length)


def summary_needs(size: Size, options: Options) -> Needs:
    """The needs of any job that reads all of a fit's draws."""
    values = (
        options.chains * options.draws_after(options.iterations) * (size.assessors + size.items)
    )
    ms = 2000 * iteration_ms(size, options.model) + 1e-3 * values
    return _needs(500 + working_mb(size, options.model) + 4e-6 * values, ms)


def ensemble_needs(size: Size, options: Options, n_members: int) -> Needs:
    """The needs of any job that holds the labels and strengths of all the members' draws."""
    n_draws = n_members * options.chains * options.draws_after(options.iterations)
    values = n_draws * (3 * size.assessors + _USUAL_CLUSTERS * size.items)
    return _needs(500 + 4e-6 * values, 60_000 + 5e-3 * values)


def reading_needs(files: list[str]) -> Needs:
    """The needs of reading these files or folders. A gzipped matrix grows tenfold in memory."""
    paths = [one for path in map(Path, files) for one in (path, *path.glob("**/*.mtx*"))]
    megabytes = sum(path.stat().st_size for path in paths if path.exists()) / 1e6
    return _needs(20 * megabytes, 2000 * megabytes)


def study_needs(job: dict[str, Any], length: int) -> Needs:
    """The needs of a simulation job whose fits are `length` times the study's own."""
    size = Size(*job_size(job))
    options, chains = options_from_settings(job["fit"]), len(job["fit"]["init"])
    iterations = chains * options.iterations
    ms = (
        job["replicates"]
        * length
        * iterations
        * iteration_ms(size, [*job.get("models", [JOINT])][-1])
    )
    return _needs(2e-5 * iterations * (size.assessors + size.items), ms)


def _needs(megabytes: float, ms: float) -> Needs:
    return Needs(
        _BASE_MB + math.ceil(megabytes), _BASE_MINUTES + math.ceil(_TIME_MARGIN * ms / 6e4)
    )
