"""Choosing a chain's sampler. Only that one is imported, as a small fit should not wait."""

from importlib import import_module

from pllbm.data.covariates import Designs
from pllbm.data.packed import PackedRankings
from pllbm.numerics.arrays import Ints
from pllbm.sampler.interface import Sampler
from pllbm.sampler.options import Options


def choose_sampler(
    data: PackedRankings,
    options: Options,
    clusters: int | Ints = 1,
    with_labels: bool = False,
    designs: Designs | None = None,
) -> Sampler:
    """The first of the family's samplers that suits a chain which starts from these `clusters`.

    `with_labels` asks for one whose segments have a label for each assessor.
    """
    kinds = map(sampler_named, options.family.samplers)
    allowed = (kind for kind in kinds if kind.visits_assessors or not with_labels)
    sampler = next(filter(None, (kind.if_suited(data, options, clusters) for kind in allowed)))
    sampler.designs = designs
    return sampler


def sampler_named(name: str) -> type[Sampler]:
    found: type[Sampler] = import_module(f"pllbm.sampler.{name}.sampler").SAMPLER
    return found
