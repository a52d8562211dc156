"""The folder that holds a stored fit: `fit.json`, the rankings and a file for each chain."""

import os
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pllbm.data.rankings import Rankings, digest, origin
from pllbm.sampler.options import Options, checked_options
from pllbm.storage.chain_file import Chain, Header, are_beginnings_of, upgraded_header
from pllbm.storage.hdf5 import FORMAT_VERSION, READABLE, check_version
from pllbm.storage.rankings_file import load_rankings, store_rankings
from pllbm.system.errors import InputError
from pllbm.system.files import atomic_write, read_json, write_json
from pllbm.system.phrases import abbreviated_list
from pllbm.system.provenance import versions
from pllbm.system.version import __version__

MANIFEST = "fit.json"
RANKINGS = "rankings.h5"
SUMMARY_FILES = (
    "summary.json",
    "report.html",
    "tables.xlsx",
    *(
        f"{name}.tsv"
        for name in ("assessors", "items", "strengths", "counts", "agreement", "consensus")
    ),
)


def chain_path(folder: Path, number: int) -> Path:
    return folder / f"chain_{number}.h5"


def check_destination(
    folder: Path, headers: list[Header], overwrite: bool, inputs: Iterable[Any] = ()
) -> None:
    """Refuse a folder that cannot be written, or where chains with these headers cost a result."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{folder}: cannot hold a fit, as {nearest} is not a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{folder}: there is no permission to write in {nearest}")
    paths = [folder / name for name in (MANIFEST, RANKINGS, *SUMMARY_FILES)]
    paths += [chain_path(folder, number) for number in range(len(headers))]
    if folders := [path for path in paths if path.is_dir()]:
        raise InputError(f"{folders[0]}: a folder stands where the fit needs a file")
    sources = {Path(source).resolve() for source in inputs if isinstance(source, str | os.PathLike)}
    if clashes := [path for path in paths if path.resolve() in sources]:
        raise InputError(
            f"{clashes[0]} is an input, and a result would replace it; choose another folder"
        )
    taken = [path.name for path in paths if path.exists()]
    if taken and not overwrite and not _holds_a_beginning(folder, taken, headers):
        raise InputError(
            f"{folder} holds other results ({abbreviated_list(taken, 3)}); "
            "choose another folder, or replace them with --overwrite (overwrite=True in Python)"
        )


def _holds_a_beginning(folder: Path, taken: list[str], headers: list[Header]) -> bool:
    """A save that was cut short leaves some of the fit's files, and no manifest."""
    if MANIFEST in taken:
        return are_beginnings_of(_stored_headers(folder), headers)
    wanted = {chain_path(folder, number).name: header for number, header in enumerate(headers)}
    try:
        return all(
            digest(load_rankings(folder / name)) == headers[0]["data_sha256"]
            if name == RANKINGS
            else name in wanted
            and are_beginnings_of([Chain.open(folder / name).header], [wanted[name]])
            for name in taken
        )
    except InputError:
        return False


def write_fit(folder: Path, data: Rankings, options: Options, chains: list[Chain]) -> None:
    """Every file is written in full before any takes the place of an earlier one."""
    earlier = _stored_headers(folder)
    with ExitStack() as files:
        # This is opened first so that it is renamed last: it marks the fit as complete.
        write_manifest(files.enter_context(atomic_write(folder / MANIFEST)), data, options, chains)
        store_rankings(data, files.enter_context(atomic_write(folder / RANKINGS)))
        for number, chain in enumerate(chains):
            files.enter_context(chain.storing(chain_path(folder, number)))
    if earlier and earlier != [chain.header for chain in chains]:
        stale = [chain_path(folder, number) for number in range(len(chains), len(earlier))]
        for path in stale + [folder / name for name in SUMMARY_FILES]:
            path.unlink(missing_ok=True)


def write_manifest(path: Path, data: Rankings, options: Options, chains: list[Chain]) -> None:
    manifest = {
        "format_version": FORMAT_VERSION,
        "pllbm_version": __version__,
        "data_sha256": digest(data),
        "input_sha256": origin(data).sha256,
        "versions": versions(),
        "sampled_with": [chain.versions | {"code_sha256": chain.code} for chain in chains],
        "options": asdict(options),
        "starts": [chain.header["start"] for chain in chains],
    }
    write_json(manifest, path)


def read_fit(folder: Path) -> tuple[Rankings, Options, list[Chain]]:
    options, headers = _read_manifest(folder)
    data = load_rankings(folder / RANKINGS)
    if digest(data) != headers[0]["data_sha256"]:
        raise InputError(f"{folder / RANKINGS}: these are not the rankings that were fitted")
    chains = [Chain.open(chain_path(folder, number)) for number in range(len(headers))]
    for number, (chain, header) in enumerate(zip(chains, headers, strict=True)):
        if chain.header != header:
            raise InputError(f"{chain_path(folder, number)}: this chain belongs to another fit")
    return data, options, chains


def _read_manifest(folder: Path) -> tuple[Options, list[Header]]:
    path = folder / MANIFEST
    if not path.is_file():
        raise InputError(f"{folder}: not a stored fit, as it holds no {MANIFEST}")
    try:
        manifest = read_json(path)
        version = manifest["format_version"]
        if version in READABLE:
            options = checked_options(**manifest["options"])
            of_chain = {
                name: value for name, value in manifest["options"].items() if name != "chains"
            }
            shared = upgraded_header({"data_sha256": manifest["data_sha256"], "options": of_chain})
            starts = zip(range(options.chains), manifest["starts"], strict=True)
            headers = [{"chain": number, **shared, "start": start} for number, start in starts]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: the file is damaged or cut off ({error})") from None
    check_version(version, path)
    return options, headers


def stored_burn_in(folder: Path, iterations: int) -> int | None:
    """That of a fit there which is no longer than this."""
    options = [header["options"] for header in _stored_headers(folder)]
    return options[0]["burn_in"] if options and options[0]["iterations"] <= iterations else None


def _stored_headers(folder: Path) -> list[Header]:
    try:
        return _read_manifest(folder)[1]
    except InputError:
        return []
