"""The stage that gathers a cohort's chains or members into a stored result, and summarises it."""

from pathlib import Path
from typing import Any

import numpy as np

from pllbm.bootstrap.results import RESULTS
from pllbm.posterior.summary import Summary, similarities
from pllbm.sampler.options import checked_options
from pllbm.sampler.start import as_seen_under
from pllbm.stages.cohort.held_out import fitted_part
from pllbm.storage.folder import ResultFolder
from pllbm.storage.kinds import EnsembleFolder, FitFolder
from pllbm.storage.names import FIT, RANKINGS, SUMMARY
from pllbm.storage.rankings_file import load_rankings, store_rankings
from pllbm.system.files import atomic_write, read_json, write_json, write_table


def summarise(
    about: dict[str, Any],
    held_out: dict[str, Any] | None,
    cut: dict[str, Any],
    rankings: Path,
    part_files: list[Path],
    manifest: Path,
) -> None:
    """Add all that `pllbm.load` needs to the folder where the parts lie, and then the summary."""
    is_fit = manifest.name == FIT.manifest
    folder: ResultFolder = (FitFolder if is_fit else EnsembleFolder)(manifest.parent)
    parts = list(map(folder.open_part, part_files))
    options = checked_options(**{"chains": len(parts)} | parts[0].header["options"])
    data = fitted_part(as_seen_under(options, load_rankings(rankings)), held_out)
    summary = RESULTS[folder.kind](data, options, parts).summary(**cut)
    store_rankings(data, folder.path / RANKINGS)
    write_json(folder.record(data, options, parts), manifest)
    summary.save(folder.path, overwrite=True)
    write_json({"cohort": about} | read_json(folder.path / SUMMARY), folder.path / SUMMARY)
    if isinstance(summary, Summary):
        write_table(summary.traces, folder.path / "traces.tsv")
        with atomic_write(folder.path / "similarities.npz") as partial:
            np.savez_compressed(partial, **similarities(summary))
