"""How the folders of a fit and of an ensemble differ."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pllbm.storage.chain_file import Chain, is_beginning_of
from pllbm.storage.folder import ResultFolder
from pllbm.storage.hdf5 import Header
from pllbm.storage.member_file import Member
from pllbm.storage.names import ENSEMBLE, FIT
from pllbm.system.advice import cure
from pllbm.system.errors import InputError


class FitFolder(ResultFolder):
    """A stored fit, which grows as its chains are run on for longer."""

    kind, open_part = FIT, staticmethod(Chain.open)

    def _about_parts(self, parts: Sequence[Chain]) -> dict[str, Any]:
        made_by = [c.versions | {"code_sha256": c.code, "sampler": c.sampler} for c in parts]
        return {"sampled_with": made_by, "starts": [chain.header["start"] for chain in parts]}

    def _headers(self, manifest: dict[str, Any]) -> list[Header]:
        options = dict(manifest["options"])
        starts = zip(range(options.pop("chains")), manifest["starts"], strict=True)
        shared = {"data_sha256": manifest["data_sha256"], "options": options}
        return [{"chain": number, **shared, "start": start} for number, start in starts]

    def _grows_into(self, stored: list[Header], wanted: list[Header]) -> bool:
        return len(stored) == len(wanted) and all(map(is_beginning_of, stored, wanted))


class EnsembleFolder(ResultFolder):
    """A stored ensemble, which grows by more members."""

    kind, open_part = ENSEMBLE, staticmethod(Member.open)

    def _about_parts(self, parts: Sequence[Member]) -> dict[str, Any]:
        codes = [member.code for member in parts]
        return {"members": len(parts), "code_sha256": codes, "starts": parts[0].header["starts"]}

    def _headers(self, manifest: dict[str, Any]) -> list[Header]:
        shared = {key: manifest[key] for key in ("data_sha256", "options", "starts")}
        return [{"member": number, **shared} for number in range(manifest["members"])]

    def _grows_into(self, stored: list[Header], wanted: list[Header]) -> bool:
        return stored == wanted[: len(stored)]

    def _refusal(self, taken: list[Path], wanted: list[Header]) -> InputError:
        if wanted and self._grows_into(wanted, self.stored_headers()):
            return InputError(
                f"{self.path} holds this ensemble with more than {len(wanted):,} members already; "
                f"ask for at least as many, or drop the rest with {cure(overwrite=True)}"
            )
        return super()._refusal(taken, wanted)


def stored_folder(path: str | Path) -> ResultFolder:
    """The folder of the ensemble that is stored there, or else of a fit."""
    ensemble, fit = EnsembleFolder(path), FitFolder(path)
    has_only_members = ensemble.part_path(0).exists() and not fit.is_stored
    return ensemble if ensemble.is_stored or has_only_members else fit
