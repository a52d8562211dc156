"""Rankings on disk, with their names."""

from pathlib import Path
from typing import Any

import numpy as np

from pllbm.data.account import Origin, Preparation
from pllbm.data.covariates import Coding, Covariates
from pllbm.data.packed import PackedRankings
from pllbm.data.rankings import Rankings, covariates, given_order, origin, packed, with_covariates
from pllbm.storage.hdf5 import read_arrays, read_header, reading, write_file
from pllbm.storage.upgrade import upgraded_rankings_header
from pllbm.system.files import atomic_write, open_binary


def store_rankings(data: Rankings, path: str | Path) -> None:
    arrays = packed(data)
    header = {
        "items": data.items,
        "assessors": data.assessors,
        "absent": arrays.absent,
        "origin": origin(data),
    }
    present = {name: getattr(arrays, name) for name in ("ranked", "starts", "tied")}
    if arrays.has_several:
        present |= {
            "firsts": arrays.firsts,
            "order": np.arange(arrays.n_rankings)[given_order(data)],
        }
    for margin, (codings, design) in covariates(data).items():
        if codings:
            header[f"{margin}_codings"], present[f"{margin}_design"] = codings, design
    with atomic_write(path) as partial:
        write_file(partial, header, {name: one for name, one in present.items() if len(one)})


def load_rankings(path: str | Path) -> Rankings:
    with open_binary(path) as file, reading(file, path) as content:
        header, stored = upgraded_rankings_header(read_header(content)), read_arrays(content)
        ranked, starts = stored["ranked"], stored["starts"]
    tied = stored.get("tied", np.empty(0, bool))
    firsts = stored.get("firsts", np.arange(len(starts)))
    arrays = PackedRankings(ranked, starts, len(header["items"]), tied, header["absent"], firsts)
    names = header["items"], header["assessors"]
    data = Rankings(arrays, *names, _origin(*header["origin"]), order=stored.get("order"))
    given = (
        Covariates([Coding(*one) for one in codings], stored[f"{margin}_design"])
        if (codings := header.get(f"{margin}_codings"))
        else None
        for margin in covariates(data)
    )
    return with_covariates(data, *given)


def _origin(notes: Any, sha256: Any, shuffled: float = 0.0, preparation: Any = None) -> Origin:
    return Origin(notes, sha256, shuffled, preparation and Preparation(*preparation))
