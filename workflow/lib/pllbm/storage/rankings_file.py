"""Rankings on disk, with their names."""

from pathlib import Path

import numpy as np

from pllbm.data.account import Origin
from pllbm.data.packed import PackedRankings
from pllbm.data.rankings import Rankings, origin, packed
from pllbm.storage.hdf5 import read_header, reading, writing
from pllbm.system.files import atomic_write, open_binary


def store_rankings(data: Rankings, path: str | Path) -> None:
    arrays = packed(data)
    header = {
        "items": data.items,
        "assessors": data.assessors,
        "absent": arrays.absent,
        "origin": origin(data),
    }
    with (
        atomic_write(path) as partial,
        partial.open("w+b") as file,
        writing(file, header) as content,
    ):
        for name in ("ranked", "starts", "tied"):
            if len(values := getattr(arrays, name)):
                content.create_dataset(
                    name, data=values, compression=1, shuffle=True, fletcher32=True
                )


def load_rankings(path: str | Path) -> Rankings:
    with open_binary(path) as file, reading(file, path) as content:
        header = {"absent": False, "origin": ([], {})} | read_header(content)
        tied = content["tied"][:] if "tied" in content else np.empty(0, bool)
        ranked, starts = content["ranked"][:], content["starts"][:]
    arrays = PackedRankings(ranked, starts, len(header["items"]), tied, header["absent"])
    return Rankings(arrays, header["items"], header["assessors"], Origin(*header["origin"]))
