"""`pllbm.load` and `pllbm.compare`, which take fits and ensembles alike."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pllbm.bootstrap.ensemble import Ensemble
from pllbm.data.rankings import Rankings, covariates, packed
from pllbm.draws.prediction import as_rankings
from pllbm.posterior.fit import Fit
from pllbm.posterior.summary import waic_by_assessor
from pllbm.storage.kinds import stored_folder
from pllbm.storage.names import ENSEMBLE, FIT, Kind
from pllbm.system.errors import InputError

RESULTS: dict[Kind, type[Fit | Ensemble]] = {FIT: Fit, ENSEMBLE: Ensemble}


def load(folder: str | Path) -> Fit | Ensemble:
    """Open a fit or an ensemble, stored by its `save`, by `pllbm fit` or by the workflow."""
    stored = stored_folder(folder)
    return RESULTS[stored.kind](*stored.read())


def compare(
    fits: Mapping[str, Fit | Ensemble],
    held_out: Rankings | None = None,
    *,
    assessor_covariates: Any = None,
) -> pd.DataFrame:
    """Fits or ensembles of the same rankings, by name, best first.

    They are judged by the `nats` that a ranking costs: a `held_out` one if any are given, and
    otherwise by WAIC, which flatters a model with many clusters or factors, and which an ensemble
    lacks. `excess` is over the best fit, and `excess_se` is paired. `assessor_covariates` are those
    of the held-out assessors, for the fits that have any.
    """
    if not isinstance(fits, Mapping) or not all(
        isinstance(value, Fit | Ensemble) for value in fits.values()
    ):
        raise InputError("fits must map names to fits, as {'joint': fit, 'plain': other}")
    if len(fits) < 2:
        raise InputError("a comparison needs at least two fits")
    rows, costs, first = [], [], next(iter(fits))
    held_out = None if held_out is None else as_rankings(held_out, fits[first].data)
    for name, fit in fits.items():
        if fit.data != fits[first].data:
            raise InputError(f"{first} and {name} are fits of different rankings")
        if held_out is not None:
            given = assessor_covariates if covariates(fit.data)["assessors"].codings else None
            table = fit.predict(held_out, assessor_covariates=given)
            costs.append(-table["log_density"].to_numpy())
        elif isinstance(fit, Fit):
            costs.append(waic_by_assessor(fit.summary()) / 2)
        else:
            raise InputError(f"{name} is an ensemble, which has no WAIC; give held-out rankings")
        rows.append((name, fit.options.model, *_described(fit)))
    # Each assessor is one observation, in units of as many rankings as the average one gave.
    judged = packed(fits[first].data if held_out is None else held_out)
    costs = [of_fit * (judged.n_assessors / judged.n_rankings) for of_fit in costs]
    nats = np.mean(costs, axis=1)
    excess = pd.DataFrame(np.array(costs) - costs[nats.argmin()])
    table = pd.DataFrame(rows, columns=["fit", "model", "clusters", "blocks", "chains", "waic"])
    table = table.assign(nats=nats, excess=excess.mean(axis=1), excess_se=excess.sem(axis=1))
    return table.sort_values("nats", ignore_index=True)


def _described(fit: Fit | Ensemble) -> tuple[Any, ...]:
    sizes = fit.summary().assessors["cluster"].max(), fit.summary().items["block"].max()
    if isinstance(fit, Ensemble):
        return *sizes, "ensemble", np.nan
    return *sizes, fit.summary().verdict, fit.summary().waic["waic"]
