"""Saying what a run will need, and refusing one that its disk cannot hold."""

import math
import shutil
import threading
from bisect import bisect_left
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import gettempdir

from pllbm.data.rankings import packed
from pllbm.running.footprint import Groups, Size, chain_bytes, in_units, memory_bytes
from pllbm.running.plan import ChainPlan, Plan
from pllbm.sampler.options import Options
from pllbm.sampler.position import Position
from pllbm.sampler.start import Start, count_groups
from pllbm.storage.chain_file import SMALL_CHAIN_BYTES, Chain
from pllbm.storage.checkpoint import checkpoints_in, unfinished_files
from pllbm.storage.names import FIT
from pllbm.system.advice import cure
from pllbm.system.errors import InputError
from pllbm.system.phrases import pluralised

# The thinning that is advised leaves some room, as the numbers of groups may still grow.
_ADVISED_SHARE = 0.8
_WORTH_MENTIONING_BYTES = 1e6


class DiskCheck:
    """The space that a run's chains have yet to fill, with those of its fit that run elsewhere.

    A draw's size depends on the numbers of groups. Until a burn-in has shown them, a run is refused
    only if even the fewest would not fit.
    """

    def __init__(self, plan: Plan):
        data, options, folder, chains = plan.data, plan.options, plan.folder, plan.chains
        self._size = Size(len(data), len(data.items), len(packed(data).ranked))
        self._options, self._folder, self._lock = options, folder, threading.Lock()
        self._chains, self._first = {chain.number: chain for chain in chains}, chains[0]
        self._n_chains = options.chains if folder else len(chains)
        self._fewest, self._many = _likely_groups(self._size, options, self._first.start)
        self._groups = {c.number: groups for c in chains if (groups := _known_groups(c, options))}
        # A chain that is extended is copied first, so only a checkpoint's draws are in place.
        self._written = {c.number: c.done if c.checkpoint else 0 for c in plan.unfinished}
        spread = self._whole_fit(self._many) - self._whole_fit(self._fewest)
        self._awaits_groups = spread > _WORTH_MENTIONING_BYTES
        self._stale_bytes = sum(_stale_bytes(folder, chain) for chain in chains) if folder else 0

    def needs_in_words(self, at_once: int) -> str:
        draws = pluralised(self._options.draws_after(self._options.iterations), "draw")
        memory = memory_bytes(self._size, self._options, self._n_chains, at_once)
        disk = f"about {in_units(self._whole_fit(self._many))}"
        if self._awaits_groups:
            disk = (
                f"{in_units(self._whole_fit(self._fewest))} if it finds few groups, or "
                f"{in_units(self._whole_fit(self._many))} with {_described(self._many)}"
            )
        free = "" if (room := self._free()) == math.inf else f", which has {in_units(room)} free"
        return (
            f"The fit keeps {pluralised(self._n_chains, 'chain')} of {draws}. Memory: about "
            f"{in_units(memory)}. Disk: {disk}, in {self._place}{free}."
        )

    def note(self, number: int, position: Position) -> str | None:
        """Check again when a chain's burn-in ends. The first to end it gets words to show."""
        with self._lock:
            self._written[number] = position.done
            if number in self._groups or position.done < self._options.burn_in:
                return None
            groups = self._groups[number] = Groups(*position.state.log_strengths.shape)
            self.refuse_if_short()
            if len(self._groups) > 1 or not self._awaits_groups:
                return None
            return (
                f"Chain {number} has {_described(groups)} after its burn-in, so the fit needs "
                f"about {in_units(self._whole_fit(groups))} of disk."
            )

    def refuse_if_short(self) -> None:
        if shortage := self.shortage():
            raise InputError(shortage)

    def shortage(self) -> str | None:
        """What is lacking and what would help, if the disk cannot hold the rest of the draws."""
        written = self._written | self._written_elsewhere()
        needed = sum(
            self._bytes(number, self._fewest, self._options)
            - self._bytes(number, self._fewest, self._options, done)
            for number, done in written.items()
        )
        # Without a folder, a small chain stays in memory.
        in_memory = self._folder is None and needed < SMALL_CHAIN_BYTES
        if in_memory or needed <= (free := self._free()):
            return None
        about = "about" if self._groups or self._fewest == self._many else "at least"
        return (
            f"{self._place}: the draws need {about} {in_units(needed)} more, but only "
            f"{in_units(free)} is free. {self._advice(free)}"
        )

    @property
    def _place(self) -> Path:
        return self._folder or Path(gettempdir())

    def _free(self) -> float:
        """Some network file systems do not say, or give a size of zero."""
        with suppress(OSError):
            if (usage := shutil.disk_usage(self._place)).total:
                return usage.free
        return math.inf

    def _written_elsewhere(self) -> dict[int, int]:
        written = {}
        for number in range(self._n_chains) - self._chains.keys():
            if not (self._place / FIT.part_file(number)).exists():
                reached = [found.position.done for found in checkpoints_in(self._place, number)]
                written[number] = min(max(reached, default=0), self._options.iterations)
        return written

    def _bytes(
        self, number: int, guess: Groups, options: Options, done: int | None = None
    ) -> float:
        """The size of a chain's file. Unknown groups are taken from the others, or as guessed."""
        groups = self._groups.get(number) or max(
            self._groups.values(), key=math.prod, default=guess
        )
        iterations = options.iterations if done is None else done
        # A chain that runs elsewhere is taken to have the first one's sampler.
        sampler = self._chains.get(number, self._first).sampler
        return chain_bytes(self._size, sampler, options, groups, iterations)

    def _whole_fit(self, guess: Groups, thin: int | None = None) -> float:
        options = replace(self._options, thin=thin or self._options.thin)
        return sum(self._bytes(number, guess, options) for number in range(self._n_chains))

    def _advice(self, free: float) -> str:
        thins = range(self._options.thin + 1, self._options.iterations - self._options.burn_in + 1)
        room = _ADVISED_SHARE * free
        first = bisect_left(thins, True, key=lambda thin: self._whole_fit(self._many, thin) <= room)
        advice = "No value of thin would fit: run fewer iterations or chains"
        if first < len(thins):
            advice = f"With {cure(thin=thins[first])} the fit would have room"
            if any(isinstance(self._chains[number].start, Chain) for number in self._written):
                advice += ", but as a new fit, since stored draws keep their thinning"
        if self._folder is None:
            return f"{advice}. Or give `out`, or set TMPDIR, to a folder with more space."
        advice += ". Or make room, and run it again."
        if self._stale_bytes > _WORTH_MENTIONING_BYTES:
            held = in_units(self._stale_bytes)
            advice += f" Other runs that were stopped hold {held} there, in `.chain_*` files."
        return advice


def _stale_bytes(folder: Path, chain: ChainPlan) -> int:
    """What stopped runs of that chain left, and this run cannot use."""
    in_use = chain.checkpoint.draft.stem if chain.checkpoint else None
    files = unfinished_files(folder, chain.number)
    return sum(path.stat().st_size for path in files if path.stem != in_use)


def _likely_groups(size: Size, options: Options, start: Start | Chain) -> tuple[Groups, Groups]:
    """The fewest groups that are likely, and many: real tumours have about sqrt(n) clusters."""
    if isinstance(start, Chain):
        return (_mean_groups(start),) * 2
    clusters, blocks = map(count_groups, start)
    few_clusters, many_clusters = min(size.assessors, 2), math.ceil(math.sqrt(size.assessors))
    return (
        Groups(
            few_clusters if options.moves_assessors else clusters,
            min(size.items, 2) if options.moves_items else blocks,
        ),
        Groups(
            many_clusters if options.moves_assessors else clusters,
            size.items if options.moves_items else blocks,
        ),
    )


def _known_groups(chain: ChainPlan, options: Options) -> Groups | None:
    if isinstance(chain.start, Chain):
        return _mean_groups(chain.start)
    if chain.checkpoint and chain.done >= options.burn_in:
        return Groups(*chain.checkpoint.position.state.log_strengths.shape)
    return None


def _mean_groups(chain: Chain) -> Groups:
    return Groups(*(round(chain.traces[name].mean()) for name in ("n_clusters", "n_blocks")))


def _described(groups: Groups) -> str:
    return f"{pluralised(groups.clusters, 'cluster')} and {pluralised(groups.blocks, 'block')}"
