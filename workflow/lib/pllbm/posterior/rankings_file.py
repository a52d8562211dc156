"""Rankings on disk, with their names."""

from pathlib import Path

from pllbm.data.rankings import Packed, Rankings, packed
from pllbm.files import open_binary, replacing
from pllbm.posterior.hdf5 import read_header, reading, writing


def store_rankings(data: Rankings, path: str | Path) -> None:
    names = {"items": data.items, "assessors": data.assessors}
    with replacing(path) as partial, partial.open("w+b") as file, writing(file, names) as content:
        for name in ("ranked", "starts"):
            values = getattr(packed(data), name)
            content.create_dataset(name, data=values, compression=1, shuffle=True, fletcher32=True)


def load_rankings(path: str | Path) -> Rankings:
    with open_binary(path) as file, reading(file, path) as content:
        names = read_header(content)
        rankings = Packed(content["ranked"][:], content["starts"][:], len(names["items"]))
    return Rankings(rankings, names["items"], names["assessors"])
