"""Which chains a summary may use, and the words that say so."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from pllbm.data.rankings import Packed
from pllbm.errors import InputError, whole_number
from pllbm.model.prior import log_gnedin, strength_rate
from pllbm.posterior.chain_file import Chain, Draw, draws_of
from pllbm.posterior.diagnostics import ENOUGH_ESS, RHAT_LIMIT, Diagnosis
from pllbm.posterior.recovery import contingency
from pllbm.posterior.waic import pointwise_log_likelihood
from pllbm.sampler.options import Options

_SCORED_DRAWS = 50
_WORDS = {"n_clusters": "C", "n_blocks": "K", "log_likelihood": "the log-likelihood"}


class Pooling(NamedTuple):
    verdict: str  # agree, disagree or unchecked
    chains: list[int]
    message: str


def chain_score(data: Packed, options: Options, chain: Chain) -> float:
    """The mean of a rough log p(rankings, w, x), which tells modes apart by tens of nats."""
    return float(np.mean([_score(data, options, d) for d in draws_of([chain], _SCORED_DRAWS)]))


def _score(data: Packed, options: Options, draw: Draw) -> float:
    """The log joint density, plus the entropy of a log-strength with variance 1 / (a + count)."""
    a, b = options.shape, strength_rate(options.shape)
    # The data say nothing of a row's scale, so it is set where the prior is greatest.
    logs = draw.log_strengths - draw.log_strengths.max(axis=1, keepdims=True)
    logs += np.log(a / b / np.exp(logs).mean(axis=1, keepdims=True))
    counts = np.zeros(logs.shape)
    chosen = contingency(np.repeat(draw.w, np.diff(data.starts)), draw.x[data.ranked])
    counts[:, : chosen.shape[1]] = chosen
    cells = a * (logs + np.log(b)) - b * np.exp(logs) - gammaln(a)
    cells += 0.5 * np.log(2 * np.pi * np.e / (a + counts))
    partitions = options.moves_assessors * log_gnedin(draw.w, options.gamma_w)
    partitions += options.moves_items * log_gnedin(draw.x, options.gamma_x)
    return float(pointwise_log_likelihood(data, draw).sum() + cells.sum() + partitions)


def choose_chains(
    diagnoses: dict[str, Diagnosis], scores: list[float], wanted: Iterable[int] | None
) -> Pooling:
    verdict, finding = _judge(diagnoses, len(scores))
    if wanted is not None:
        chains = _checked(wanted, len(scores))
        use = f"As asked, the summary uses the draws of chain {', '.join(map(str, chains))}."
    elif verdict == "disagree":
        chains = [int(np.argmax(scores))]
        use = (
            f"They are not pooled: the summary uses only chain {chains[0]}, which scores best, "
            "and so understates the uncertainty. Run longer chains, or compare their summaries."
        )
    else:
        chains, use = list(range(len(scores))), "The summary uses every draw after burn-in."
    return Pooling(verdict, chains, f"{finding} {use}")


def _judge(diagnoses: dict[str, Diagnosis], n_chains: int) -> tuple[str, str]:
    named = {_WORDS[name]: diagnosis for name, diagnosis in diagnoses.items()}
    if failed := [f"{d.rhat:.4f} for {name}" for name, d in named.items() if d.status == "failed"]:
        return (
            "disagree",
            f"The chains disagree: R-hat is {', '.join(failed)} (limit {RHAT_LIMIT}).",
        )
    if n_chains == 1:
        return "unchecked", "Convergence is unchecked, as there is only one chain."
    if any(diagnosis.status == "unchecked" for diagnosis in named.values()):
        return "unchecked", "Convergence is unchecked, as there are too few draws."
    finding = f"The chains agree: no R-hat exceeds {RHAT_LIMIT}."
    if few := [f"{d.ess_bulk:.0f} for {n}" for n, d in named.items() if d.ess_bulk < ENOUGH_ESS]:
        finding += f" The effective sample size is only {', '.join(few)}; aim for {ENOUGH_ESS}."
    return "agree", finding


def _checked(wanted: Iterable[int], n_chains: int) -> list[int]:
    listed = wanted if isinstance(wanted, Iterable) else [wanted]
    chains = sorted({whole_number("a chain's number", chain, 0) for chain in listed})
    if not chains or chains[-1] >= n_chains:
        raise InputError(f"chains must list numbers from 0 to {n_chains - 1}, not {chains}")
    return chains
