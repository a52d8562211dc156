"""What older formats lack, and what stands in for it. No other module knows their differences.

2  adds ties, absent items, the rankings' origin, and each chain's code and last position
3  adds thinning, and ensembles
4  adds learned shapes, and a family's own parameters
5  adds runs
6  adds each chain's sampler, several rankings from one assessor and the names of held groups,
   covariates, the factor model's arrays and how a matrix was prepared, and names every array of a
   position
"""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from pllbm.model.families.blocks import BlockState
from pllbm.model.parameters import Arrays, BlockModel
from pllbm.numerics.arrays import Floats
from pllbm.sampler.options import checked_options
from pllbm.sampler.position import Position

_POSITION_NAMES = {
    "arr_0": "plain",
    "arr_1": "watched",
    "arr_2": "state.w",
    "arr_3": "state.x",
    "arr_4": "state.log_strengths",
    "arr_5": "notes.tie_orders",
    "shapes": "state.shapes",
    "log_effects": "state.log_effects",
    "item_log_strengths": "state.item_log_strengths",
    "journey_share": "notes.trajectory_share",
}


def upgraded_header(header: dict[str, Any]) -> dict[str, Any]:
    """A chain's or a member's header, with the default of every option that came after it."""
    options = asdict(checked_options(**header["options"]))
    # A member's header has the number of its chains, and a chain's does not.
    del options["chains"]
    return header | {"options": options | header["options"]}


def upgraded_rankings_header(header: dict[str, Any]) -> dict[str, Any]:
    return {"absent": False, "origin": ([], {})} | header


def chain_attributes(content: Any) -> dict[str, Any]:
    """The attributes of a chain's open file, with any that it lacks."""
    marks = {"kinds": "mixture", "log_effects": "hierarchical"}
    sampler = next((name for array, name in marks.items() if array in content), "general")
    unknown = {"code_sha256": "unknown", "versions": "{}", "seconds": np.nan}
    return unknown | {"sampler": sampler, "rounds": 1, "item_thin": 1} | dict(content.attrs)


def upgraded_position(arrays: Arrays) -> dict[str, Any]:
    renamed = {_POSITION_NAMES.get(name, name): values for name, values in arrays.items()}
    return {"state.shapes": np.empty(0)} | renamed


def position_after(last: BlockModel, log_scales: Floats, header: Mapping[str, Any]) -> Position:
    """A position for a chain that was stored without one: its last draw, and new random numbers."""
    done, seed = header["options"]["iterations"], header["options"]["seed"]
    state = BlockState(last.w, last.x, last.log_strengths + log_scales[:, None])
    return Position(done, state, np.random.PCG64([seed, header["chain"], done]).state, np.nan)
