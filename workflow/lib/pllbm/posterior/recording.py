"""Running a chain into its file, from its start or from where a finished one stopped."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any

import h5py
import numpy as np

from pllbm.data.rankings import Rankings, digest, packed
from pllbm.dependencies import source_digest
from pllbm.errors import InputError
from pllbm.posterior.chain_file import TRACES, Chain, Header, begins, with_iterations
from pllbm.posterior.checkpoint import journalled
from pllbm.posterior.hdf5 import raise_if_failed, write_bytes, writing
from pllbm.provenance import versions
from pllbm.sampler.chain import run_chain
from pllbm.sampler.options import Options
from pllbm.sampler.position import Position, Step, position_bytes, position_from
from pllbm.sampler.schedule import State
from pllbm.sampler.start import Start

# Taken on import: an edit made later is not the code that runs.
CODE = source_digest(__file__)
_CHUNK_VALUES = 2**15


def chain_header(data: Rankings, options: Options, start: Start, number: int) -> Header:
    """All that decides a chain's draws. The number of other chains does not."""
    return {
        "chain": number,
        "data_sha256": digest(data),
        "options": {name: value for name, value in asdict(options).items() if name != "chains"},
        "start": [
            side if isinstance(side, int) else hashlib.sha256(side.astype("<i8").data).hexdigest()
            for side in start
        ],
    }


def record_chain(
    file: IO[bytes],
    data: Rankings,
    options: Options,
    start: Start | Chain,
    number: int,
    threads: int,
    on_progress: Callable[[int | None], None],
    checkpoints: Path | None = None,
) -> None:
    """Run a chain into `file`. Given a shorter chain, copy it and go on.

    `on_progress` gets the iterations done, or None during the search. It may raise, to stop.
    """
    begin: Start | Position
    if isinstance(start, Chain):
        header = with_iterations(start.header, options.iterations)
        start.copy_to(file)
        begin, code = _last_position(start, options), start.code
        code = code if code.endswith(CODE) else f"{code} {CODE}"
    else:
        header, begin, code = chain_header(data, options, start, number), start, CODE

    def run(position: Position | None) -> Iterator[Step]:
        return run_chain(packed(data), options, position or begin, number, threads)

    made_with = versions(("numpy", "numba", "scipy"))
    identity = [header, code, made_with, begin.done if isinstance(begin, Position) else 0]
    steps = journalled(checkpoints, number, identity, run) if checkpoints else run(None)
    with writing(file, header, amend=isinstance(start, Chain)) as content:
        content.attrs.update(code_sha256=code, versions=json.dumps(made_with))
        _write_steps(content, steps, options.burn_in, on_progress)


def stored_beginning(path: Path, header: Header) -> Chain | None:
    """The chain there, if it is sound and this very code made it as all or part of that one."""
    try:
        chain = Chain.open(path)
        if chain.code != CODE or not begins([chain.header], [header]):
            return None
        chain.verify()
    except InputError:
        return None
    return chain


def _last_position(chain: Chain, options: Options) -> Position:
    if stored := chain.position:
        return position_from(stored)
    # An older file holds only draws, so the chain goes on from its last with new random numbers.
    done, draw = options.burn_in + len(chain), next(chain.draws(np.array([len(chain) - 1])))
    scales = chain.read("log_scales", -len(draw.log_strengths), None)
    state = State(draw.w, draw.x, draw.log_strengths + scales[:, None])
    generator = np.random.PCG64([options.seed, chain.header["chain"], done]).state
    return Position(done, state, generator, np.empty((2, 0), np.int32), 1, np.nan, np.empty(0, int))


def _write_steps(
    content: h5py.File,
    steps: Iterable[Step],
    burn_in: int,
    on_progress: Callable[[int | None], None],
) -> None:
    """Traces and tallies cover the burn-in; draws do not."""
    tally = content.require_dataset("tally", (2, 2, 2, 2), np.int64, fletcher32=True)
    for segment, position in steps:
        if segment is None:
            on_progress(None)
            continue
        kept = position.done > burn_in
        tally[int(kept)] += segment.tally
        for name in TRACES + (("w", "x", "log_strengths", "log_scales") if kept else ()):
            _append(content, name, getattr(segment, name))
        raise_if_failed(content)
        on_progress(position.done)
    write_bytes(content, "position", position_bytes(position))
    content.attrs.update(seconds=position.seconds, rounds=position.rounds)


def _append(content: h5py.File, name: str, values: Any) -> None:
    if name not in content:
        row = values.shape[1:]
        rows = min(max(_CHUNK_VALUES // values[0].size, 1), 64 * len(values))
        # Labels change little between draws. The last digits of floats are noise.
        packing = {"compression": 1, "shuffle": True} if values.dtype.kind == "i" else {}
        content.create_dataset(
            name,
            (0, *row),
            values.dtype,
            maxshape=(None, *row),
            chunks=(rows, *row),
            fletcher32=True,
            **packing,
        )
    stored = content[name]
    stored.resize(len(stored) + len(values), axis=0)
    stored[-len(values) :] = values
