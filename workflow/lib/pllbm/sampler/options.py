"""The options of a fit, with their defaults and their checks."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from pllbm.system.errors import InputError, check_choice, number_between, whole_number

# In binary, a model's index says whether it holds the clusters, and whether the blocks.
MODELS = ("joint", "assessor-only", "item-only", "fixed")
SAMPLERS = ("default", "paper")
ANCHORS = ("informed", "balanced", "uniform")
TARGET_KEYS = ("max_iterations", "target_rhat", "target_ess")
RHAT_LIMIT = 1.01
ENOUGH_ESS = 400
# The search costs at most about this many burn-ins' worth of iterations, unless they are cheap.
SEARCH_BUDGET = 2.0
_LATEST_SEARCH_START = 200


@dataclass(frozen=True)
class Options:
    """All that decides the draws, but for the data and the starts. `pllbm.fit` explains each."""

    model: str
    sampler: str
    shape: float
    gamma_w: float
    gamma_x: float
    iterations: int
    burn_in: int
    thin: int
    chains: int
    seed: int
    assessor_sweeps: int
    item_sweeps: int
    assessor_proposals: int
    item_proposals: int
    anchors: str
    kappa_s: float
    kappa_m: float
    split_cap: float

    @property
    def moves_assessors(self) -> bool:
        return self.model in ("joint", "assessor-only")

    @property
    def moves_items(self) -> bool:
        return self.model in ("joint", "item-only")

    @property
    def search_start(self) -> int:
        """The iteration after which a chain searches for the best mode, or 0 if it does not."""
        has_search = self.sampler == "default" and self.model != "fixed"
        return min(self.burn_in // 4, _LATEST_SEARCH_START) if has_search else 0

    def keeps(self, iterations: Any) -> Any:
        """Which of an array of iterations, counted from 1, are stored as draws."""
        return (iterations > self.burn_in) & ((iterations - self.burn_in) % self.thin == 0)

    def draws_after(self, iterations: int) -> int:
        return max(iterations - self.burn_in, 0) // self.thin


DEFAULTS: dict[str, Any] = {
    "model": "joint",
    "sampler": "default",
    "shape": 5.0,
    "gamma_w": 0.5,
    "gamma_x": 0.5,
    "iterations": 4000,
    "burn_in": None,
    "thin": 1,
    "chains": 4,
    "seed": 1,
    "assessor_sweeps": 1,
    "item_sweeps": 1,
    "assessor_proposals": None,
    "item_proposals": 2,
    "anchors": "informed",
    "kappa_s": 2.0,
    "kappa_m": 0.5,
    "split_cap": 40.0,
}


def make_options(**given: Any) -> Options:
    values = DEFAULTS | given
    for name, choices in (("model", MODELS), ("sampler", SAMPLERS), ("anchors", ANCHORS)):
        check_choice(name, values[name], choices)
    for name in ("iterations", "thin", "chains"):
        values[name] = whole_number(name, values[name], 1)
    if values["burn_in"] is None:
        values["burn_in"] = values["iterations"] * 3 // 10
    if values["assessor_proposals"] is None:
        in_joint = 5 if values["sampler"] == "paper" else 2
        values["assessor_proposals"] = in_joint if values["model"] == "joint" else 1
    for name in ("burn_in", "seed"):
        values[name] = whole_number(name, values[name], 0)
    for margin in ("assessor", "item"):
        for name in (f"{margin}_sweeps", f"{margin}_proposals"):
            values[name] = whole_number(name, values[name], 0)
    for name in ("gamma_w", "gamma_x"):
        values[name] = number_between(name, values[name], 0, 1, strictly=True)
    # Outside these ranges, the prior's rate or a product of two split weights leaves the floats.
    values["shape"] = number_between("shape", values["shape"], 0.01, 1e6)
    for name in ("kappa_s", "kappa_m", "split_cap"):
        values[name] = number_between(name, values[name], 0, 300)
    options = Options(**values)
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
    for margin, moves in (("assessor", options.moves_assessors), ("item", options.moves_items)):
        if moves and values[f"{margin}_sweeps"] + values[f"{margin}_proposals"] == 0:
            raise InputError(
                f"{margin}_sweeps and {margin}_proposals are both 0, "
                f"so the {options.model} model's {margin}s would never move"
            )
    return options


def model_holding(model: str, clusters: bool, blocks: bool) -> str:
    """The model that is left when these margins are held too."""
    check_choice("model", model, MODELS)
    return MODELS[MODELS.index(model) | 2 * clusters | blocks]


class Target(NamedTuple):
    """When chains that run to a target may stop."""

    max_iterations: int
    rhat: float
    ess: float


def make_target(
    options: Options, max_iterations: int | None, rhat: float | None, ess: float | None
) -> Target | None:
    if max_iterations is None and rhat is None and ess is None:
        return None
    most = 10 * options.iterations if max_iterations is None else max_iterations
    return Target(
        whole_number("max_iterations", most, options.iterations),
        number_between("target_rhat", RHAT_LIMIT if rhat is None else rhat, 1, 10, strictly=True),
        number_between("target_ess", ENOUGH_ESS if ess is None else ess, 0, 1e9),
    )


def target_in(settings: dict[str, Any]) -> Target | None:
    return make_target(options_in(settings), *map(settings.get, TARGET_KEYS))


def options_in(settings: dict[str, Any], **more: Any) -> Options:
    """The options among a configuration's settings for a fit, which may hold more."""
    return make_options(**{key: settings[key] for key in settings.keys() & DEFAULTS.keys()} | more)
