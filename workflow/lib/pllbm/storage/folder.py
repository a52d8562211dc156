"""The folder of a stored result: a manifest, the rankings, and a file for each chain or member."""

import logging
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any, ClassVar

from pllbm.data.rankings import Rankings, digest, origin
from pllbm.sampler.options import Options, checked_options
from pllbm.sampler.start import GroupNames
from pllbm.storage.hdf5 import FORMAT_VERSION, READABLE, Header, check_version
from pllbm.storage.names import ENSEMBLE, FIT, KINDS, RANKINGS, SUMMARY, Kind
from pllbm.storage.rankings_file import load_rankings, store_rankings
from pllbm.storage.upgrade import upgraded_header
from pllbm.system.advice import cure
from pllbm.system.errors import InputError
from pllbm.system.files import atomic_write, read_json, write_json, write_table
from pllbm.system.locks import exclusive_lock
from pllbm.system.phrases import abbreviated_list
from pllbm.system.provenance import versions
from pllbm.system.version import __version__

logger = logging.getLogger(__name__)

_IDENTITY = ("kind", "data", "data_sha256", "starts")


class ResultFolder(ABC):
    """A folder that holds one fit or one ensemble, whose parts are its chains or its members."""

    kind: ClassVar[Kind]
    open_part: Callable[..., Any]  # from its path

    def __init__(self, path: str | Path):
        self.path, self.manifest = Path(path), Path(path, self.kind.manifest)

    @property
    def is_stored(self) -> bool:
        return self.manifest.is_file()

    def part_path(self, number: int) -> Path:
        return self.path / self.kind.part_file(number)

    def stored_part(self, number: int) -> Any:
        """The chain or the member of that number, or None if its file is missing or damaged."""
        try:
            return self.open_part(self.part_path(number))
        except InputError:
            return None

    def stored_headers(self) -> list[Header]:
        """The headers of the parts that the manifest lists, if it can be read."""
        try:
            return self._read_manifest()[1]
        except InputError:
            return []

    @contextmanager
    def claimed(self, headers: list[Header], overwrite: bool, inputs: list[Any]) -> Iterator[None]:
        """Check the folder and lock it. It is checked again, as another run may have filled it."""
        self.check_destination(headers, overwrite, inputs)
        with exclusive_lock(self.path / ".lock"):
            self.check_destination(headers, overwrite, inputs)
            yield

    def read(self) -> tuple[Rankings, Options, list[Any], GroupNames]:
        options, headers = self._read_manifest()
        data = load_rankings(self.path / RANKINGS)
        if digest(data) != headers[0]["data_sha256"]:
            raise InputError(f"{self.path / RANKINGS}: these are not the rankings that were fitted")
        parts = [self.open_part(self.part_path(number)) for number in range(len(headers))]
        for number, (part, header) in enumerate(zip(parts, headers, strict=True)):
            if part.header != header:
                whose = f"this {self.kind.part} belongs to another {self.kind.noun}"
                raise InputError(f"{self.part_path(number)}: {whose}")
        return data, options, parts, read_json(self.manifest).get("group_names", {})

    def check_destination(
        self, headers: list[Header], overwrite: bool, inputs: Iterable[Any] = ()
    ) -> None:
        """Refuse a folder that cannot be written, or where these parts would cost a result."""
        paths = [self.path / name for name in self.kind.files(len(headers))]
        check_paths(self.path, paths, inputs)
        taken = [path for path in paths if path.exists()]
        if taken and not overwrite and not self._holds_a_beginning(taken, headers):
            raise self._refusal(taken, headers)

    def write(
        self, data: Rankings, options: Options, parts: Sequence[Any], names: GroupNames
    ) -> None:
        """Store a result. Every file is written in full before any replaces an earlier one."""
        outdated = self._outdated_by(parts)
        with ExitStack() as files:
            # This is opened first so that it is renamed last: it marks the result as complete.
            manifest = files.enter_context(atomic_write(self.manifest))
            write_json(self.record(data, options, parts) | {"group_names": names}, manifest)
            store_rankings(data, files.enter_context(atomic_write(self.path / RANKINGS)))
            for number, part in enumerate(parts):
                files.enter_context(part.storing(self.part_path(number)))
        written = {self.manifest, self.path / RANKINGS, *map(self.part_path, range(len(parts)))}
        for path in outdated - written:
            path.unlink(missing_ok=True)

    def record(self, data: Rankings, options: Options, parts: Sequence[Any]) -> dict[str, Any]:
        """The content of the manifest."""
        return {
            "format_version": FORMAT_VERSION,
            "pllbm_version": __version__,
            "data_sha256": digest(data),
            "input_sha256": origin(data).sha256,
            "versions": versions(),
            "options": asdict(options),
        } | self._about_parts(parts)

    def write_summary(
        self, content: dict[str, Any], tables: dict[str, Any], parts: Sequence[Any], overwrite: bool
    ) -> None:
        """Write `summary.json` and the tables, unless they would pass for those of other draws."""
        records = [self.path / name for name in (*(kind.manifest for kind in KINDS), SUMMARY)]
        taken = [path for path in records if path.is_file()]
        starts = {"starts": self._about_parts(parts)["starts"]}
        if taken and not overwrite and not _is_of_same_fit(taken[0], content | starts):
            if taken[0].name != SUMMARY:
                raise self._refusal(taken, [])
            logger.warning(f"{self.path}: replaced the summary of another fit")
        for name, table in tables.items():
            write_table(table, self.path / f"{name}.tsv")
        write_json(content, self.path / SUMMARY)

    @abstractmethod
    def _about_parts(self, parts: Sequence[Any]) -> dict[str, Any]:
        """What the manifest says of the parts."""

    @abstractmethod
    def _headers(self, manifest: dict[str, Any]) -> list[Header]:
        """The parts' headers, as they follow from a manifest."""

    @abstractmethod
    def _grows_into(self, stored: list[Header], wanted: list[Header]) -> bool:
        """Whether the wanted parts hold all the draws of the stored ones."""

    def _refusal(self, taken: list[Path], wanted: list[Header]) -> InputError:
        names = abbreviated_list([path.name for path in taken], 3)
        return InputError(
            f"{self.path} holds other results ({names}); "
            f"choose another folder, or replace them with {cure(overwrite=True)}"
        )

    def _holds_a_beginning(self, taken: list[Path], wanted: list[Header]) -> bool:
        if self.manifest in taken:
            return bool(stored := self.stored_headers()) and self._grows_into(stored, wanted)
        # A save that was cut short leaves some of the files, and no manifest.
        headers = {self.part_path(number): header for number, header in enumerate(wanted)}
        try:
            return all(
                digest(load_rankings(path)) == wanted[0]["data_sha256"]
                if path.name == RANKINGS
                else path in headers
                and self._grows_into([self.open_part(path).header], [headers[path]])
                for path in taken
            )
        except InputError:
            return False

    def _outdated_by(self, parts: Sequence[Any]) -> set[Path]:
        """The files of whatever is stored here, unless that is the result with these parts."""
        held = [kind for kind in KINDS if (self.path / kind.manifest).is_file()]
        is_same = held == [self.kind] and self.stored_headers() == [part.header for part in parts]
        pairs = zip(map(self.stored_part, range(len(parts))), parts, strict=True)
        if is_same and all(old is None or old.code == new.code for old, new in pairs):
            return set()
        names = [name for kind in held for name in kind.files(self._n_chains() * (kind is FIT))]
        members = self.path.glob(ENSEMBLE.part_file("[0-9]*")) if ENSEMBLE in held else ()
        return {*(self.path / name for name in names), *members}

    def _n_chains(self) -> int:
        """How many chains a fit's manifest lists. Any further files may be a user's."""
        try:
            return int(read_json(self.path / FIT.manifest)["options"]["chains"])
        except (OSError, ValueError, KeyError, TypeError):
            return 0

    def _read_manifest(self) -> tuple[Options, list[Header]]:
        if not self.is_stored:
            raise InputError(
                f"{self.path}: not a stored {self.kind.noun}, as it holds no {self.manifest.name}"
            )
        try:
            manifest = read_json(self.manifest)
            if (version := manifest["format_version"]) in READABLE:
                options = checked_options(**manifest["options"])
                if not (headers := list(map(upgraded_header, self._headers(manifest)))):
                    raise ValueError(f"it lists no {self.kind.part}")
        except (OSError, ValueError, KeyError, TypeError) as error:
            cause = "the file is damaged or cut off, or is from a later pllbm"
            raise InputError(f"{self.manifest}: {cause} ({error})") from None
        check_version(version, self.manifest)
        return options, headers


def check_paths(folder: Path, paths: list[Path], inputs: Iterable[Any]) -> None:
    """Refuse results that could not be written, or that would replace their own inputs."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{folder}: cannot hold a fit, as {nearest} is not a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{folder}: there is no permission to write in {nearest}")
    if folders := [path for path in paths if path.is_dir()]:
        raise InputError(f"{folders[0]}: a folder stands where the fit needs a file")
    sources = {Path(source).resolve() for source in inputs if isinstance(source, str | os.PathLike)}
    if clashes := [path for path in paths if path.resolve() in sources]:
        raise InputError(
            f"{clashes[0]} is an input, and a result would replace it; choose another folder"
        )


def _is_of_same_fit(record: Path, content: dict[str, Any]) -> bool:
    """Whether a manifest or a summary is of this fit, at any length, by the keys that it has."""
    try:
        stored = read_json(record)
        options = {name: value for name, value in stored["options"].items() if name != "iterations"}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return False
    kinds = {kind.manifest: kind.name for kind in KINDS}
    stored = {"kind": kinds.get(record.name, content["kind"])} | stored
    is_alike = all(stored.get(key, content[key]) == content[key] for key in _IDENTITY)
    return is_alike and all(content["options"].get(name) == options[name] for name in options)
