"""Finds a cohort's bad options and gene sets before any time is spent on sampling.

It is no rule of its own: chains that waited for one would be run again whenever it was.
"""

import logging
from pathlib import Path

from pllbm.data.rankings import Rankings
from pllbm.errors import InputError
from pllbm.pipeline.cohort import Cohort, local_path
from pllbm.pipeline.match_sets import matched_sets
from pllbm.sampler.start import chain_starts


def preflight(cohort: Cohort, data: Rankings) -> None:
    try:
        for model in cohort.models:
            chain_starts(cohort.settings["fit"].get("init"), data, cohort.options(model))
    except InputError as error:
        raise InputError(f"configuration, cohorts.{cohort.name}.fit: {error}") from None
    # A file that is still on its way is checked when it comes.
    if cohort.has_gene_sets and all(Path(local_path(s)).exists() for s in cohort.gene_set_sources):
        # The job that matches the sets gives the warnings.
        logging.disable(logging.WARNING)
        try:
            matched_sets(cohort.settings["gene_sets"], data)
        finally:
            logging.disable(logging.NOTSET)
