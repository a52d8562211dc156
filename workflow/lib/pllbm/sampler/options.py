"""The table of a fit's options, and their checks against each other."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from pllbm.model.family import Family
from pllbm.model.models import JOINT, MODELS
from pllbm.model.parameters import State
from pllbm.numerics.arrays import Floats
from pllbm.sampler.option_rows import (
    LEARN,
    Option,
    at_least,
    between,
    learned_or_between,
    one_of,
    row,
)
from pllbm.system.advice import model_cure
from pllbm.system.errors import InputError, whole_number

logger = logging.getLogger(__name__)

SAMPLERS = ("default", "paper")
ANCHORS = ("informed", "balanced", "uniform")
RHAT_LIMIT, ENOUGH_ESS = 1.01, 400
# MOST_CHAINS also limits an ensemble's members. Traces stay in memory, which limits the iterations.
MOST_CHAINS, MOST_ITERATIONS = 10_000, 100_000_000
# An ensemble has this many members by default.
MEMBERS = 16
# The search costs at most about this many burn-ins' worth of iterations, unless they are cheap.
SEARCH_BUDGET = 2.0
_LATEST_SEARCH_START = 200
MOST_FACTORS = 200

_COUNT, _WHOLE = at_least(1, MOST_ITERATIONS), at_least(0, MOST_ITERATIONS)
_SHARE = between(0, 1, strictly=True)
# Outside these ranges, a prior's rate, or a product of two split weights, would overflow.
_SHAPE, _LOG_WEIGHT = learned_or_between(0.01, 1e6), between(0, 300)


@dataclass(frozen=True)
class Options:
    """All that decides the draws, but for the data and the starts. `pllbm.fit` explains each."""

    model: str = row(
        "Model",
        JOINT,
        one_of(*MODELS),
        "joint, assessor-only (no blocks), item-only (one cluster), fixed (both), "
        "hierarchical (joint, with items that vary within a block), "
        "or factor (assessors and items differ by degrees; it takes covariates).",
    )
    factors: int | None = row(
        "Model",
        None,
        at_least(0, MOST_FACTORS),
        "The factor model's number of factors; chosen from the data if unset. 0 is regression.",
    )
    sampler: str = row(
        "Moves", "default", one_of(*SAMPLERS), "default, or paper for Algorithm S1 alone."
    )
    shape: float | str = row(
        "Model",
        5.0,
        _SHAPE,
        "Gamma prior on strengths: a number, where larger shrinks them together, or learn.",
    )
    gamma_w: float = row(
        "Model", 0.5, _SHARE, "Gnedin prior on clusters, in (0, 1); larger favours fewer."
    )
    gamma_x: float = row(
        "Model", 0.5, _SHARE, "Gnedin prior on blocks, in (0, 1); larger favours fewer."
    )
    iterations: int = row(
        "Chains",
        None,
        _COUNT,
        "The length of a chain, with its burn-in; if unset 4000, or 1000 for factor.",
    )
    burn_in: int = row("Chains", None, _WHOLE, "Iterations to discard; 30% if unset.")
    thin: int = row("Chains", 1, _COUNT, "Keep one draw in this many, to save disk.")
    chains: int = row("Chains", 4, at_least(1, MOST_CHAINS), "Independent chains.")
    seed: int = row("Chains", 1, at_least(0), "It alone decides the draws.")
    assessor_sweeps: int = row("Moves", 1, _WHOLE, "Gibbs sweeps of assessors an iteration.")
    item_sweeps: int = row("Moves", 1, _WHOLE, "Gibbs sweeps of items an iteration.")
    assessor_proposals: int = row(
        "Moves", None, _WHOLE, "Split-merge proposals; if unset 2, or 5 for paper."
    )
    item_proposals: int = row("Moves", 2, _WHOLE, "Split-merge proposals for items.")
    anchors: str = row("Moves", "informed", one_of(*ANCHORS), "informed, balanced or uniform.")
    kappa_s: float = row(
        "Moves", 2.0, _LOG_WEIGHT, "How far informed splits favour unlike anchors."
    )
    kappa_m: float = row("Moves", 0.5, _LOG_WEIGHT, "How far informed merges favour alike groups.")
    split_cap: float = row(
        "Moves", 40.0, _LOG_WEIGHT, "The cap B on an informed split's log weight."
    )

    @property
    def family(self) -> Family:
        return MODELS[self.model].family

    @property
    def moves_assessors(self) -> bool:
        return MODELS[self.model].moves_assessors

    @property
    def moves_items(self) -> bool:
        return MODELS[self.model].moves_items

    @property
    def learns_shape(self) -> bool:
        return self.shape == LEARN

    @property
    def first_shape(self) -> float:
        """The shape that a chain starts from: as given, or else the median of its prior."""
        # Imported here, so that `--help` does not wait for numba.
        from pllbm.model.prior import MEDIAN_SHAPE

        return MEDIAN_SHAPE if self.learns_shape else float(self.shape)

    @property
    def first_shapes(self) -> Floats:
        """The `shapes` of a chain's first state."""
        return np.full(self.learns_shape * len(self.family.shapes), self.first_shape)

    def shape_in(self, state: State) -> float:
        """The shape of the blocks' Gamma prior in a state, whether it is given or learned."""
        return float(state.shapes[0] if self.learns_shape else self.shape)

    @property
    def search_start(self) -> int:
        """The iteration after which a chain searches for the best mode, or 0 if it does not."""
        has_search = self.sampler == "default" and (self.moves_assessors or self.moves_items)
        return min(self.burn_in // 4, _LATEST_SEARCH_START) if has_search else 0

    def keeps(self, iterations: Any) -> Any:
        """Which of an array of iterations, counted from 1, are stored as draws."""
        return (iterations > self.burn_in) & ((iterations - self.burn_in) % self.thin == 0)

    def draws_after(self, iterations: int) -> int:
        return max(iterations - self.burn_in, 0) // self.thin


# These say when chains may stop, and change no draw.
_TARGET_ROWS = {
    "max_iterations": (_COUNT, "Go on until the chains agree, for at most this long."),
    "target_rhat": (between(1, 10, strictly=True), "Go on until R-hat is this low; 1.01 if unset."),
    "target_ess": (between(0, 1e9), "Go on to this effective sample size; 400 if unset."),
}
TARGET_KEYS = tuple(_TARGET_ROWS)
OPTION_TABLE: dict[str, Option] = {one.name: one.metadata["option"] for one in fields(Options)}
DEFAULTS = {name: option.default for name, option in OPTION_TABLE.items()}
OPTION_TABLE |= {name: Option("Chains", None, *rest) for name, rest in _TARGET_ROWS.items()}


def checked_option(name: str, value: Any) -> Any:
    return OPTION_TABLE[name].checked(name, value)


def checked_options(**given: Any) -> Options:
    """The options with these values and the defaults for the rest, or an `InputError`."""
    values = given | {name: checked_option(name, (DEFAULTS | given)[name]) for name in DEFAULTS}
    model = MODELS[values["model"]]
    values |= {name: DEFAULTS[name] for name in model.family.unused_options}
    values["iterations"] = values["iterations"] or model.family.iterations
    if values["burn_in"] is None:
        values["burn_in"] = values["iterations"] * 3 // 10
    if model.family.always_learns_shapes:
        values["shape"] = LEARN
    if values["assessor_proposals"] is None:
        in_joint = 5 if values["sampler"] == "paper" else 2
        values["assessor_proposals"] = (
            in_joint if model.moves_assessors and model.moves_items else 1
        )
    options = Options(**values)
    _check_together(options)
    return options


def check_takes(model: str, what: str) -> None:
    """Refuse what only the factor model takes."""
    if not MODELS[model].family.assessors_vary:
        raise InputError(f"the {model} model takes no {what}; give {model_cure('factor')}")


def _check_together(options: Options) -> None:
    if options.factors is not None:
        check_takes(options.model, "factors")
    if options.burn_in >= options.iterations:
        raise InputError(
            f"burn_in ({options.burn_in}) must be less than iterations ({options.iterations}), "
            "which include it"
        )
    if options.draws_after(options.iterations) == 0:
        raise InputError(
            f"thin ({options.thin}) must be at most the {options.iterations - options.burn_in} "
            "iterations after the burn-in, or no draw would be kept"
        )
    for margin, moves, count in (
        ("assessor", options.moves_assessors, options.assessor_sweeps + options.assessor_proposals),
        ("item", options.moves_items, options.item_sweeps + options.item_proposals),
    ):
        if moves and count == 0:
            raise InputError(
                f"{margin}_sweeps and {margin}_proposals are both 0, "
                f"so the {options.model} model's {margin}s would never move"
            )
    needs_proposals = options.moves_assessors and not options.family.sweep_opens_clusters
    if needs_proposals and options.assessor_proposals == 0:
        raise InputError(
            f"assessor_proposals is 0, so the {options.model} model's number of clusters would "
            "never change: its sweep opens and closes none"
        )


def suited_to(model: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Settings that several models share, with the default for any that this one would refuse."""
    has_none = settings.get("assessor_proposals") == 0
    needs_default = has_none and not MODELS[model].family.sweep_opens_clusters
    unset = ["assessor_proposals"] * needs_default
    unset += ["factors"] * (not MODELS[model].family.assessors_vary)
    return {**settings, "model": model} | dict.fromkeys(unset)


def warn_of_unused(options: Options, given: Mapping[str, Any]) -> None:
    """Warn of options that the model ignores. A cohort does not, as other models may use them."""
    why = "learns its shapes" if options.family.always_learns_shapes else "has no such setting"
    for name in options.family.unused_options:
        value = DEFAULTS[name] if given.get(name) is None else checked_option(name, given[name])
        if value not in (DEFAULTS[name], getattr(options, name)):
            shown = f"{value:g}" if isinstance(value, float) else value
            logger.warning(f"The {options.model} model {why}, so {name}={shown} is not used.")


class Target(NamedTuple):
    """When chains that run to a target may stop."""

    max_iterations: int
    rhat: float
    ess: float


def target_from_settings(settings: Mapping[str, Any], options: Options) -> Target | None:
    most, rhat, ess = map(settings.get, TARGET_KEYS)
    if most is None and rhat is None and ess is None:
        return None
    most = min(10 * options.iterations, MOST_ITERATIONS) if most is None else most
    return Target(
        whole_number("max_iterations", most, options.iterations, MOST_ITERATIONS),
        checked_option("target_rhat", RHAT_LIMIT if rhat is None else rhat),
        checked_option("target_ess", ENOUGH_ESS if ess is None else ess),
    )


def options_from_settings(settings: Mapping[str, Any], **more: Any) -> Options:
    """The options among a configuration's settings for a fit, which may hold more."""
    return checked_options(**{key: settings[key] for key in DEFAULTS if key in settings} | more)
