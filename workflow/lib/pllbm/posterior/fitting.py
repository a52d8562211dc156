"""`pllbm.fit`, which checks the options, and plans and runs the chains."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from pllbm.data.rankings import Rankings, check_is_rankings, origin
from pllbm.posterior.fit import Fit
from pllbm.running.chains import run_plan
from pllbm.running.plan import longest_header, plan_run
from pllbm.sampler.options import (
    Options,
    Target,
    options_from_settings,
    target_from_settings,
    warn_of_unused,
)
from pllbm.sampler.start import FILE_KEYWORDS, chain_starts, held_model, with_covariates_for
from pllbm.storage.checkpoint import clear_checkpoints
from pllbm.storage.kinds import FitFolder


def fit(
    data: Rankings,
    model: str = "joint",
    *,
    clusters: Any = None,
    blocks: Any = None,
    factors: int | None = None,
    assessor_covariates: Any = None,
    item_covariates: Any = None,
    sampler: str = "default",
    shape: float | str = 5.0,
    gamma_w: float = 0.5,
    gamma_x: float = 0.5,
    iterations: int | None = None,
    burn_in: int | None = None,
    thin: int = 1,
    max_iterations: int | None = None,
    target_rhat: float | None = None,
    target_ess: float | None = None,
    chains: int = 4,
    seed: int = 1,
    threads: int | None = None,
    init: Any = None,
    assessor_sweeps: int = 1,
    item_sweeps: int = 1,
    assessor_proposals: int | None = None,
    item_proposals: int = 2,
    anchors: str = "informed",
    kappa_s: float = 2.0,
    kappa_m: float = 0.5,
    split_cap: float = 40.0,
    progress: bool = True,
    out: str | Path | None = None,
    overwrite: bool = False,
) -> Fit:
    """Draw from the posterior of the Plackett-Luce latent block model.

    Args:
        data: The rankings, from `read_rankings` or from a constructor of `Rankings`.
        model: "joint"; "assessor-only", with each item its own block; "item-only", with one
            cluster; "fixed", with both, which is the plain Plackett-Luce model;
            "hierarchical", which is the joint model with items that vary about their block; or
            "factor", in which assessors and items differ by degrees, and groups are clouds.
        clusters: Hold the clusters at known groups: a label for each assessor, in order or by
            name. A file has a header, and columns of names and of labels. Tables keep the labels
            in a column `cluster_name`.
        blocks: The same for the items' blocks.
        factors: The factor model's number of factors; by default as many as the rankings show.
            With 0 it is plain regression.
        assessor_covariates: For the factor model, what is known of the assessors: a data frame
            indexed by name, or a file. A column holds numbers or categories. Clusters are then
            what the covariates leave unexplained, and `Fit.effects` gives their effects.
        item_covariates: The same for the items.
        sampler: "paper" is the paper's Algorithm S1 and nothing more. "default" has the same
            posterior and finds it more surely. Its moves may change between releases.
        shape: The shape of the Gamma prior on strengths. A larger one shrinks them together.
            With "learn" it is inferred, as the hierarchical model's three shapes always are.
        gamma_w: The Gnedin prior's parameter for clusters, in (0, 1). A larger one favours fewer.
        gamma_x: The same for blocks.
        iterations: The length of each chain, with its burn-in; by default 4,000, or 1,000 in the
            factor model.
        burn_in: The iterations to discard; by default 30%, or those of the fit being extended.
        thin: Keep only every `thin`-th iteration after the burn-in as a draw, to save disk. It
            does not change the chain, nor how long that takes.
        max_iterations: Give this or either target, and the chains go on beyond `iterations` until
            they meet the targets or reach this length; by default 10 times `iterations`.
        target_rhat: The largest R-hat that such a run accepts; by default 1.01.
        target_ess: The smallest effective sample size that it accepts; by default 400.
        chains: The number of independent chains. Two or more can be checked against each other.
        seed: It decides the draws, whatever `threads` is.
        threads: The most cores to use; by default all.
        init: None for dispersed starts; numbers of groups (C0, K0); labels (w, x); or a list with
            one of these for each chain.
        assessor_sweeps: Gibbs sweeps of the assessors an iteration.
        item_sweeps: The same for the items.
        assessor_proposals: Split-merge proposals for the clusters an iteration; by default 2, but
            5 under the paper's sampler, and 1 in the assessor-only model.
        item_proposals: The same for the blocks.
        anchors: How a proposal's two anchors are chosen: "informed", "balanced" or "uniform".
        kappa_s: An informed split weighs a pair by exp(min(kappa_s distance, split_cap)).
        split_cap: The cap in that weight.
        kappa_m: An informed merge weighs two groups by exp(kappa_m gain).
        progress: Say what the fit needs of disk and memory, and show how far it is and the time
            left, on the standard error stream: as bars in a terminal, and otherwise as lines.
        out: A folder to save the fit in. The chains keep checkpoints there, so the same call
            carries on if it was stopped. With more iterations, it extends the fit.
        overwrite: Replace another fit in `out`, once this one is done.
    """
    given = dict(locals())
    check_is_rankings(data)
    model, held, names = held_model(data, given)
    options = options_from_settings(given, model=model)
    warn_of_unused(options, given)
    data = with_covariates_for(model, data, given)
    target, starts = target_from_settings(given, options), chain_starts(init, data, options, held)
    if out is None:
        return Fit(
            data, *run_plan(plan_run(data, options, starts, target), threads, progress), names
        )
    folder = FitFolder(out)
    if burn_in is None and not overwrite:
        options = _with_stored_burn_in(options, target, folder)
    headers = [longest_header(data, options, one, n, target) for n, one in enumerate(starts)]
    inputs = [*origin(data).sha256, *map(given.get, FILE_KEYWORDS)]
    with folder.claimed(headers, overwrite, inputs):
        plan = plan_run(data, options, starts, target, folder.path, any_code=not overwrite)
        result = Fit(data, *run_plan(plan, threads, progress), names)
        result.save(out, overwrite)
        clear_checkpoints(folder.path)
    return result


def _with_stored_burn_in(options: Options, target: Target | None, folder: FitFolder) -> Options:
    """The options with the burn-in of a stored fit that this one may extend."""
    for header in folder.stored_headers()[:1]:
        length, burn_in = header["options"]["iterations"], header["options"]["burn_in"]
        is_no_longer = length <= (target.max_iterations if target else options.iterations)
        if is_no_longer and burn_in + options.thin <= options.iterations:
            return replace(options, burn_in=burn_in)
    return options
