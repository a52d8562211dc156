"""Rankings on disk, with their names."""

from pathlib import Path

import numpy as np

from pllbm.data.account import Origin
from pllbm.data.packed import Packed
from pllbm.data.rankings import Rankings, origin, packed
from pllbm.system.files import open_binary, replacing
from pllbm.storage.hdf5 import read_header, reading, writing


def store_rankings(data: Rankings, path: str | Path) -> None:
    own = packed(data)
    header = {
        "items": data.items,
        "assessors": data.assessors,
        "absent": own.absent,
        "origin": origin(data),
    }
    with replacing(path) as partial, partial.open("w+b") as file, writing(file, header) as content:
        for name in ("ranked", "starts", "tied"):
            if len(values := getattr(own, name)):
                content.create_dataset(
                    name, data=values, compression=1, shuffle=True, fletcher32=True
                )


def load_rankings(path: str | Path) -> Rankings:
    with open_binary(path) as file, reading(file, path) as content:
        header = {"absent": False, "origin": ([], {})} | read_header(content)
        tied = content["tied"][:] if "tied" in content else np.empty(0, bool)
        ranked, starts = content["ranked"][:], content["starts"][:]
    own = Packed(ranked, starts, len(header["items"]), tied, header["absent"])
    return Rankings(own, header["items"], header["assessors"], Origin(*header["origin"]))
