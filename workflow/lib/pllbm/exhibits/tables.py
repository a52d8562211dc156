"""How each table of the catalogue is built from stored results."""

from pathlib import Path
from typing import Any

import pandas as pd

from pllbm.exhibits.catalogue import SIMULATION
from pllbm.exhibits.cohort_results import CohortResults
from pllbm.exhibits.refits import prior_sensitivity_table, samplers_table
from pllbm.exhibits.tcga_comparison import compare_tcga
from pllbm.simulation.plan import FACTORS
from pllbm.simulation.results import SimulationResults

_FROM_SEVERAL_FITS = {
    "comparison": compare_tcga,
    "samplers": samplers_table,
    "prior_sensitivity": prior_sensitivity_table,
}
# The TSV files of these tables have more columns than fit a page.
SIMULATION_TYPESET_COLUMNS = {
    "comparison": ["verdict", "setting", "quantity", "published", "ours", "se", "published_se"],
    "datasets": [
        *FACTORS,
        "replicate",
        "passed",
        "rhat_c",
        "rhat_k",
        "ess_c",
        "ess_k",
        "ari_w",
        "ari_x",
        "cari",
        "p_true_c",
        "p_true_k",
    ],
}


def open_results(folder: Path, view: dict[str, Any]) -> SimulationResults | CohortResults:
    if SIMULATION in view:
        return SimulationResults(folder, view[SIMULATION], Path(view["published"]))
    return CohortResults(folder, view)


def build_table(results: SimulationResults | CohortResults, name: str) -> pd.DataFrame:
    if isinstance(results, CohortResults) and name in _FROM_SEVERAL_FITS:
        return _FROM_SEVERAL_FITS[name](results)
    return getattr(results, f"{name}_table")()
