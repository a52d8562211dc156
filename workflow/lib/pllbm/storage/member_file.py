"""One member of an ensemble in an HDF5 file. It is small, and is read whole."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pllbm.model.family import Family
from pllbm.model.models import MODELS
from pllbm.model.parameters import Arrays, State
from pllbm.numerics.arrays import Floats, Ints
from pllbm.storage.hdf5 import Header, read_arrays, read_header, reading, write_file
from pllbm.storage.upgrade import upgraded_header
from pllbm.system.errors import InputError
from pllbm.system.files import atomic_write, open_binary

_EVERYONE = "everyone_"


def fitted_assessors(sample: Ints, family: Family) -> Ints:
    """The assessor behind each row of a member's draws. Where they vary, a repeat has no row."""
    return np.unique(sample) if family.assessors_vary else sample


class Member(NamedTuple):
    """A short fit to a bootstrap sample: as many assessors as there are, drawn with replacement."""

    header: Header  # all that decides its draws
    code: str  # a digest of the source that made it
    sample: Ints  # the assessors that it drew
    draws: list[State]  # whose `w` has a cluster for each of `fitted_assessors`
    placed: Ints  # draws by assessors: a cluster for everyone, drawn or not
    log_density: Floats  # of each assessor's rankings, under the member's posterior predictive
    # The family's own parameters of assessors, stacked as for the draws, but for everyone.
    of_everyone: Arrays

    @classmethod
    def open(cls, path: Path) -> "Member":
        with open_binary(path) as file, reading(file, path) as content:
            header, arrays = upgraded_header(read_header(content)), read_arrays(content)
            draws = MODELS[header["options"]["model"]].family.unstack(arrays)
            rest = arrays["sample"], draws, arrays["placed"], arrays["log_density"]
            own = {
                n.removeprefix(_EVERYONE): a for n, a in arrays.items() if n.startswith(_EVERYONE)
            }
            return cls(header, content.attrs["code_sha256"], *rest, own)

    @contextmanager
    def storing(self, path: Path) -> Iterator[None]:
        """Write the member to `path`, unless it is there, when the block ends without an error."""
        stored = None
        with suppress(InputError):
            stored = Member.open(path)
        if stored and (stored.header, stored.code) == (self.header, self.code):
            yield
            return
        arrays = {name: getattr(self, name) for name in ("sample", "placed", "log_density")}
        arrays |= self.draws[0].family.stack(self.draws)
        arrays |= {_EVERYONE + name: values for name, values in self.of_everyone.items()}
        with atomic_write(path) as partial:
            write_file(partial, self.header, arrays, code_sha256=self.code)
            yield
