"""Tiny calls that each compile a part of what a sampler needs, for processes that share the work.

Each takes the names of a sampler and of a model.
"""

import numpy as np

from pllbm.data.packed import pack
from pllbm.model.models import MODELS
from pllbm.model.parameters import State
from pllbm.sampler.chain import run_chain
from pllbm.sampler.choice import sampler_named
from pllbm.sampler.interface import Sampler
from pllbm.sampler.options import checked_options, suited_to

_DATA = pack(np.array([0, 1, 2, 2, 1, 0] * 2), np.full(4, 3), 3)


def compile_chain(name: str, model: str, with_search: bool) -> None:
    """Compile all of a sampler, so that no real chain's seconds include compiling."""
    list(run_chain(_tiny(name, model)[0], (2, 2), 0, with_search=with_search))


def compile_main_kernel(name: str, model: str) -> None:
    next(run_chain(_tiny(name, model)[0], (2, 2), 0))


def compile_beside(name: str, model: str, with_search: bool) -> None:
    """Compile what the main kernel needs last, and what a fit needs besides."""
    (sampler, state), rng = _tiny(name, model), np.random.default_rng(0)
    sampler.compile_last_moves(state, rng)
    if with_search:
        sampler.compile_search(state, rng)
    sampler.score(_DATA, sampler.options, state, rng)


def _tiny(name: str, model: str) -> tuple[Sampler, State]:
    """A sampler of the model's family with both margins moving, and a state for it."""
    whole = MODELS[model]._replace(moves_assessors=True, moves_items=True)
    options = checked_options(
        **suited_to(whole.name, {"iterations": 41, "burn_in": 40, "factors": 1})
    )
    sampler = sampler_named(name)(_DATA, options)
    return sampler, sampler.flat_state()
