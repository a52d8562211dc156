"""Which chains a summary may use, and the words that say so."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from pllbm.data.packed import PackedRankings
from pllbm.diagnostics.distances import Distances
from pllbm.diagnostics.traces import Diagnosis
from pllbm.numerics.arrays import Floats
from pllbm.sampler.choice import sampler_named
from pllbm.sampler.options import ENOUGH_ESS, MEMBERS, RHAT_LIMIT, Options
from pllbm.storage.chain_file import Chain, whole_draws
from pllbm.system.advice import by_place, model_cure, option
from pllbm.system.errors import InputError, whole_number

_SCORED_DRAWS = 50
# The score is too rough to tell apart modes that are closer than this, in nats.
_SCORE_ERROR = 20.0
# Beyond this, chains sit in different modes, and more draws seldom help.
_STUCK_RHAT = 1.5
_WORDS = {"n_clusters": "C", "n_blocks": "K", "log_likelihood": "the log-likelihood"}
# Clusters have shattered if they are as many as the root of the assessors, within these bounds.
_FEWEST_SHARDS, _MOST_SHARDS = 8, 20


class Pooling(NamedTuple):
    verdict: str  # agree, disagree or unchecked
    chains: list[int]
    message: str
    advice: str


def chain_scores(data: PackedRankings, options: Options, chain: Chain) -> Floats:
    """The score at some of a chain's draws. Their mean tells modes apart by tens of nats."""
    score, rng = sampler_named(chain.sampler).score, np.random.default_rng(0)
    return np.array([score(data, options, d, rng) for d in whole_draws([chain], _SCORED_DRAWS)])


def choose_chains(
    diagnoses: dict[str, Diagnosis],
    distances: dict[str, Distances],
    scores: list[Floats],
    options: Options,
    wanted: Iterable[int] | None,
    has_search: bool = True,
) -> Pooling:
    verdict, finding = _judge(diagnoses, distances, len(scores))
    best = max(scores, key=np.mean)
    # A chain whose mean score lies within the best chain's range has an equally good mode.
    least = best.mean() - max(2 * best.std(), _SCORE_ERROR)
    peers = [number for number, of_chain in enumerate(scores) if of_chain.mean() >= least]
    if wanted is not None:
        chains = _checked(wanted, len(scores))
        use = f"As asked, the summary uses the draws of chain {_listed(chains)}."
    elif verdict != "disagree":
        kept = "every draw" if options.thin == 1 else f"one iteration in {options.thin:,}"
        chains, use = list(range(len(scores))), f"The summary uses {kept} after burn-in."
    elif len(peers) == 1:
        chains = peers
        use = (
            f"They are not pooled: the summary uses only chain {peers[0]}, which scores best, "
            "and so understates the uncertainty."
        )
    else:
        chains = peers
        use = (
            f"The summary pools chains {_listed(peers)}, which score alike. It weighs them "
            "equally, as the posterior may not, so its probabilities are rough."
        )
    advice = _advice(verdict, diagnoses, distances, options, has_search)
    return Pooling(verdict, chains, f"{finding} {use}", advice)


def advice_to_replicate() -> str:
    way = by_place(
        python="use pllbm.ensemble, with the same model and priors",
        shell=f"run it again with --ensemble {MEMBERS} and another --out",
        cohort=f"give the cohort ensemble: {{members: {MEMBERS}}}",
    )
    return f"To find what replicates, {way}."


def advice_on_the_model(
    options: Options, verdict: str, n_clusters: int, n_assessors: int
) -> list[str]:
    """A pointer to the factor model, if a model of identical assessors shows the strain."""
    if options.family.assessors_vary or not options.moves_assessors:
        return []
    advice = (
        "If assessors differ by degrees, this model cuts them into shards that chains place "
        f"differently. To allow for that, fit again with {model_cure('factor')}."
    )
    if options.family.has_departures:
        advice += f" Or hold the joint model's clusters, with {option('clusters')}."
    if n_clusters >= np.clip(np.sqrt(n_assessors), _FEWEST_SHARDS, _MOST_SHARDS):
        return [
            f"The clusters seem to have shattered: {n_clusters:,} may be shards of a few. {advice}"
        ]
    return [advice] if verdict == "disagree" else []


def _listed(chains: list[int]) -> str:
    return ", ".join(map(str, chains))


def _judge(
    diagnoses: dict[str, Diagnosis], distances: dict[str, Distances], n_chains: int
) -> tuple[str, str]:
    named = {_WORDS.get(n, f"the {n.replace('_', ' ')}"): d for n, d in diagnoses.items()}
    faults = [
        f"partitions of the {margin} are {d.vi_between:.3f} bits apart between two chains, "
        f"against {d.vi_within:.3f} within them"
        for margin, d in distances.items()
        if d.status == "failed"
    ]
    if failed := [f"{d.rhat:.4f} for {name}" for name, d in named.items() if d.status == "failed"]:
        faults.insert(0, f"R-hat is {', '.join(failed)} (limit {RHAT_LIMIT})")
    if faults:
        return "disagree", f"The chains disagree: {'; '.join(faults)}."
    if n_chains == 1:
        return "unchecked", "Convergence is unchecked, as there is only one chain."
    if any(diagnosis.status == "unchecked" for diagnosis in named.values()):
        return "unchecked", "Convergence is unchecked, as there are too few draws."
    finding = f"The chains agree: no R-hat exceeds {RHAT_LIMIT}, and their partitions are alike."
    if few := [f"{d.ess_bulk:.0f} for {n}" for n, d in named.items() if d.ess_bulk < ENOUGH_ESS]:
        finding += f" The effective sample size is only {', '.join(few)}; aim for {ENOUGH_ESS}."
    return "agree", finding


def _advice(
    verdict: str,
    diagnoses: dict[str, Diagnosis],
    distances: dict[str, Distances],
    options: Options,
    has_search: bool,
) -> str:
    longer = f"set max_iterations to {10 * options.iterations}, and the chains run until they"
    if verdict == "unchecked":
        return "Next: run at least two chains of some hundreds of draws."
    if verdict == "agree":
        is_short = any(diagnosis.ess_bulk < ENOUGH_ESS for diagnosis in diagnoses.values())
        return f"Next: {longer} have enough draws." if is_short else ""
    step = f"{longer} agree"
    are_clusters_apart = "assessors" in distances and distances["assessors"].status == "failed"
    if options.sampler == "paper":
        step = "use the default sampler, which searches for the best mode"
    elif has_search and any(diagnosis.rhat > _STUCK_RHAT for diagnosis in diagnoses.values()):
        step = "raise burn_in, which gives each chain a longer search for the best mode"
    elif options.family.assessors_vary and are_clusters_apart:
        stuck = "longer chains seldom settle where to divide a cloud"
        rely = "rely on the clusters that every chain supports"
        return f"Next: {rely}, as {stuck}. {advice_to_replicate()}"
    meanwhile = "Until then, rely on the clusters that every chain supports."
    return f"Next: {step}. {meanwhile} {advice_to_replicate()}"


def _checked(wanted: Iterable[int], n_chains: int) -> list[int]:
    listed = wanted if isinstance(wanted, Iterable) else [wanted]
    chains = sorted({whole_number("a chain's number", chain, 0) for chain in listed})
    if not chains or chains[-1] >= n_chains:
        raise InputError(f"chains must list numbers from 0 to {n_chains - 1}, not {chains}")
    return chains
