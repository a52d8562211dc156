"""The Bayesian Plackett-Luce latent block model: clusters of assessors and blocks of items.

The names in `__all__` are the public interface. Everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from pllbm.system.version import __version__ as __version__

if TYPE_CHECKING:
    from pllbm.bootstrap.ensemble import Ensemble
    from pllbm.bootstrap.fitting import ensemble
    from pllbm.bootstrap.replication import replicate
    from pllbm.bootstrap.results import compare, load
    from pllbm.bootstrap.summary import EnsembleSummary
    from pllbm.data.rankings import Rankings
    from pllbm.genomics.annotation import annotate
    from pllbm.genomics.block_sets import block_enrichment
    from pllbm.genomics.preparing.rank import rank_expression
    from pllbm.posterior.fit import Fit
    from pllbm.posterior.fitting import fit
    from pllbm.posterior.summary import Summary
    from pllbm.readers.expression.read import read_expression
    from pllbm.readers.read import read_rankings
    from pllbm.report.figures import plot
    from pllbm.report.page import write_report
    from pllbm.system.errors import InputError

__all__ = [
    "Ensemble",
    "EnsembleSummary",
    "Fit",
    "InputError",
    "Rankings",
    "Summary",
    "annotate",
    "block_enrichment",
    "compare",
    "ensemble",
    "fit",
    "load",
    "plot",
    "rank_expression",
    "read_expression",
    "read_rankings",
    "replicate",
    "write_report",
]

_HOMES = {
    "Ensemble": "bootstrap.ensemble",
    "EnsembleSummary": "bootstrap.summary",
    "Fit": "posterior.fit",
    "InputError": "system.errors",
    "Rankings": "data.rankings",
    "Summary": "posterior.summary",
    "annotate": "genomics.annotation",
    "block_enrichment": "genomics.block_sets",
    "compare": "bootstrap.results",
    "ensemble": "bootstrap.fitting",
    "fit": "posterior.fitting",
    "load": "bootstrap.results",
    "plot": "report.figures",
    "rank_expression": "genomics.preparing.rank",
    "read_expression": "readers.expression.read",
    "read_rankings": "readers.read",
    "replicate": "bootstrap.replication",
    "write_report": "report.page",
}


def __getattr__(name: str) -> object:
    # Imported on first use, so that `--help` and the Snakefile do not wait for numba.
    if name not in _HOMES:
        raise AttributeError(f"module 'pllbm' has no attribute {name!r}")
    return getattr(import_module(f"pllbm.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
