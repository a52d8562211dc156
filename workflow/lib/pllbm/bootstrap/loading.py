"""`pllbm.load`."""

from pathlib import Path

from pllbm.bootstrap.ensemble import Ensemble
from pllbm.posterior.fit import Fit, load_fit
from pllbm.storage.ensemble_folder import read_ensemble
from pllbm.storage.folder import holds_ensemble


def load(folder: str | Path) -> Fit | Ensemble:
    """Open a fit or an ensemble, stored by its `save`, by `pllbm fit` or by the workflow."""
    if holds_ensemble(Path(folder)):
        return Ensemble(*read_ensemble(Path(folder)))
    return load_fit(folder)
