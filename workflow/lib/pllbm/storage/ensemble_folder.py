"""The folder of a stored ensemble: `ensemble.json`, the rankings and a file for each member."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pllbm.data.rankings import Rankings, digest
from pllbm.sampler.options import Options, checked_options
from pllbm.storage.chain_file import Header
from pllbm.storage.folder import (
    check_paths,
    common_manifest,
    refuse_other_results,
    remove_all_but,
    result_paths,
    stored_results,
)
from pllbm.storage.hdf5 import READABLE, check_version
from pllbm.storage.member_file import Member, load_member, store_member
from pllbm.storage.names import ENSEMBLE_MANIFEST, ENSEMBLE_TABLES, RANKINGS
from pllbm.storage.rankings_file import load_rankings, store_rankings
from pllbm.system.errors import InputError
from pllbm.system.files import atomic_write, read_json, write_json


def member_path(folder: Path, number: int) -> Path:
    return folder / f"member_{number}.h5"


def check_ensemble_destination(
    folder: Path, headers: list[Header], overwrite: bool, inputs: Iterable[Any] = ()
) -> None:
    """Refuse a folder that cannot be written, or where these members would cost a result."""
    members = [member_path(folder, number) for number in range(len(headers))]
    check_paths(folder, members, ENSEMBLE_TABLES, inputs)
    taken = [path for path in result_paths(folder, members, ENSEMBLE_TABLES) if path.exists()]
    if taken and not overwrite and not _holds_first_members(folder, taken, headers):
        if stored_member(member_path(folder, len(headers)), headers[0] | {"member": len(headers)}):
            raise InputError(
                f"{folder} holds this ensemble with more than {len(headers):,} members already; "
                "ask for at least as many, or drop the rest with --overwrite "
                "(overwrite=True in Python)"
            )
        refuse_other_results(folder, taken)


def _holds_first_members(folder: Path, taken: list[Path], headers: list[Header]) -> bool:
    """A save that was cut short leaves some of the files, and no manifest."""
    wanted = {member_path(folder, number): header for number, header in enumerate(headers)}
    try:
        if (folder / ENSEMBLE_MANIFEST).exists():
            stored = _read_manifest(folder)[1]
            return stored == headers[: len(stored)]
        return all(
            digest(load_rankings(path)) == headers[0]["data_sha256"]
            if path.name == RANKINGS
            else path in wanted and load_member(path).header == wanted[path]
            for path in taken
        )
    except InputError:
        return False


def stored_member(path: Path, header: Header) -> Member | None:
    """The member there, if it is sound and is the one that the header describes."""
    try:
        member = load_member(path)
    except InputError:
        return None
    return member if member.header == header else None


def write_ensemble(folder: Path, data: Rankings, options: Options, members: list[Member]) -> None:
    """Every file is written in full before any takes the place of an earlier one."""
    earlier = stored_results(folder)
    paths = [member_path(folder, number) for number in range(len(members))]
    changed = [
        (member, path)
        for member, path in zip(members, paths, strict=True)
        if not (stored := stored_member(path, member.header)) or stored.code != member.code
    ]
    manifest, rankings = folder / ENSEMBLE_MANIFEST, folder / RANKINGS
    with ExitStack() as files:
        # This is opened first so that it is renamed last: it marks the ensemble as complete.
        write_ensemble_manifest(files.enter_context(atomic_write(manifest)), data, options, members)
        store_rankings(data, files.enter_context(atomic_write(rankings)))
        for member, path in changed:
            store_member(member, files.enter_context(atomic_write(path)))
    if changed or member_path(folder, len(members)).exists():
        remove_all_but(earlier, [manifest, rankings, *paths])


def write_ensemble_manifest(
    path: Path, data: Rankings, options: Options, members: list[Member]
) -> None:
    manifest = common_manifest(data) | {
        "members": len(members),
        "code_sha256": [member.code for member in members],
        "options": asdict(options),
        "starts": members[0].header["starts"],
    }
    write_json(manifest, path)


def read_ensemble(folder: Path) -> tuple[Rankings, Options, list[Member]]:
    options, headers = _read_manifest(folder)
    data = load_rankings(folder / RANKINGS)
    if digest(data) != headers[0]["data_sha256"]:
        raise InputError(f"{folder / RANKINGS}: these are not the rankings that were fitted")
    members = [load_member(member_path(folder, number)) for number in range(len(headers))]
    for number, (member, header) in enumerate(zip(members, headers, strict=True)):
        if member.header != header:
            raise InputError(f"{member_path(folder, number)}: this belongs to another ensemble")
    return data, options, members


def _read_manifest(folder: Path) -> tuple[Options, list[Header]]:
    path = folder / ENSEMBLE_MANIFEST
    try:
        manifest = read_json(path)
        version = manifest["format_version"]
        if version in READABLE:
            options = checked_options(**manifest["options"])
            shared = {key: manifest[key] for key in ("data_sha256", "options", "starts")}
            headers = [{"member": number, **shared} for number in range(manifest["members"])]
            if not headers:
                raise ValueError("it lists no member")
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: the file is damaged or cut off ({error})") from None
    check_version(version, path)
    return options, headers
