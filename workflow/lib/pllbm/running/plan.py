"""Planning a run: where each chain begins, which sampler draws it, and how long it is."""

import logging
from collections.abc import Sequence
from copy import copy
from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple

from pllbm.data.rankings import Rankings, designs, digest, packed
from pllbm.sampler.choice import choose_sampler, sampler_named
from pllbm.sampler.interface import Sampler
from pllbm.sampler.options import Options, Target
from pllbm.sampler.start import Start, start_digest
from pllbm.storage.chain_file import Chain, is_beginning_of, with_options
from pllbm.storage.checkpoint import Checkpoint, checkpoints_in, drop_unreadable
from pllbm.storage.hdf5 import Header
from pllbm.storage.names import FIT
from pllbm.system.advice import cure
from pllbm.system.dependencies import source_digest
from pllbm.system.errors import InputError
from pllbm.system.provenance import versions

logger = logging.getLogger(__name__)

# All the code that draws a chain, taken on import: an edit made later is not the code that runs.
CODE = source_digest(str(Path(__file__).with_name("recording.py")))


class ChainPlan(NamedTuple):
    number: int
    sampler: Sampler
    start: Start | Chain  # a chain is one to run on from its end
    header: Header  # of the finished chain
    checkpoint: Checkpoint | None = None  # from which it goes on instead

    @property
    def done(self) -> int:
        """The iterations that need not be run again."""
        return self.checkpoint.position.done if self.checkpoint else self.iterations_given

    @property
    def iterations_given(self) -> int:
        return _length(self.start)


class Plan(NamedTuple):
    """The chains that one process runs. In a folder, other chains of the fit may run elsewhere."""

    data: Rankings
    options: Options
    chains: list[ChainPlan]
    target: Target | None
    folder: Path | None  # for drafts and checkpoints

    @property
    def unfinished(self) -> list[ChainPlan]:
        return [chain for chain in self.chains if chain.iterations_given < self.options.iterations]

    def longer(self, finished: list[Chain], iterations: int) -> "Plan":
        """The plan to run these chains, which this one gave, on to that length."""
        options, chains = replace(self.options, iterations=iterations), []
        for planned, chain in zip(self.chains, finished, strict=True):
            header = with_options(chain.header, iterations=iterations)
            sampler = copy(planned.sampler)
            sampler.options = options
            # Its last checkpoint lets a draft grow in place.
            checkpoint = _furthest_checkpoint(self.folder, planned.number, header, chain)
            chains.append(ChainPlan(planned.number, sampler, chain, header, checkpoint))
        return self._replace(options=options, chains=chains)


def plan_run(
    data: Rankings,
    options: Options,
    starts: Sequence[Start | Chain],
    target: Target | None = None,
    folder: Path | None = None,
    first_number: int = 0,
    any_code: bool = False,
) -> Plan:
    """Plan chains that are numbered from `first_number`. The caller holds the lock of any `folder`.

    They go on from the chains and checkpoints there: with `any_code`, even from chains that another
    version of the code has drawn.
    """
    begun, lengths = [], [options.iterations]
    for number, start in enumerate(starts, first_number):
        header = longest_header(data, options, start, number, target)
        if folder:
            start = _stored_beginning(folder / FIT.part_file(number), header, any_code) or start
        checkpoint = _furthest_checkpoint(folder, number, header, start)
        # A run to a target may have been stopped at any of its lengths.
        stopped_at = checkpoint.header["options"]["iterations"] if checkpoint else _length(start)
        lengths.append(min(stopped_at, header["options"]["iterations"]))
        begun.append((number, start, header, checkpoint))
    if folder and any(isinstance(s, Chain) and not s.code.endswith(CODE) for _, s, _, _ in begun):
        logger.warning(
            f"Another version of pllbm made the draws in {folder}. They are kept; "
            f"to draw them anew, give {cure(overwrite=True)}."
        )
    options, chains = replace(options, iterations=max(lengths)), []
    for number, start, header, checkpoint in begun:
        header = with_options(header, iterations=options.iterations)
        chains.append(ChainPlan(number, _sampler(data, options, start), start, header, checkpoint))
    return Plan(data, options, chains, target, folder)


def longest_header(
    data: Rankings, options: Options, start: Start | Chain, number: int, target: Target | None
) -> Header:
    """All that decides the draws of a chain, at the greatest length that a run may give it."""
    iterations = target.max_iterations if target else options.iterations
    if isinstance(start, Chain):
        return with_options(start.header, iterations=iterations)
    of_chain = asdict(options) | {"iterations": iterations}
    del of_chain["chains"]
    header = {"chain": number, "data_sha256": digest(data), "options": of_chain}
    return header | {"start": start_digest(start)}


def made_by(start: Start | Chain) -> dict[str, str]:
    """The versions of the libraries, and the digests of all code that has a part in the chain."""
    code = start.code if isinstance(start, Chain) else CODE
    code += "" if code.endswith(CODE) else f" {CODE}"
    return versions(("numpy", "numba", "scipy")) | {"code_sha256": code}


def _sampler(data: Rankings, options: Options, start: Start | Chain) -> Sampler:
    """The sampler that a stored chain names, or else the one that suits the start."""
    if isinstance(start, Chain):
        return sampler_named(start.sampler)(packed(data), options, start.last_position().state.w)
    return choose_sampler(packed(data), options, start[0], designs=designs(data))


def _stored_beginning(path: Path, header: Header, any_code: bool) -> Chain | None:
    """The chain there, if it is sound and is all or part of the one with that header."""
    try:
        chain = Chain.open(path)
        if not (any_code or chain.code == CODE) or not is_beginning_of(chain.header, header):
            return None
        chain.verify()
    except InputError:
        return None
    return chain


def _furthest_checkpoint(
    folder: Path | None, number: int, header: Header, start: Start | Chain
) -> Checkpoint | None:
    if folder is None:
        return None
    drop_unreadable(folder, number)
    usable = (one for one in checkpoints_in(folder, number) if one.leads_to(header, made_by(start)))
    return next((one for one in usable if one.position.done >= _length(start)), None)


def _length(start: Start | Chain) -> int:
    return start.iterations if isinstance(start, Chain) else 0
