"""`pllbm.write_report`, which fills in the page of a fit or an ensemble."""

import hashlib
import logging
from base64 import b64encode
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from pllbm.bootstrap.ensemble import Ensemble
from pllbm.bootstrap.summary import EnsembleSummary
from pllbm.bootstrap.wording import groups_in_words, out_of_bag_in_words
from pllbm.data.rankings import wording
from pllbm.draws.factors.wording import factors_in_words
from pllbm.draws.summary import view_of
from pllbm.draws.wording import (
    cluster_title,
    departures_in_words,
    equal_to_the_last,
    in_order,
    markers_in_words,
    variation_in_words,
)
from pllbm.draws.worths.leaderboards import leader_in_words
from pllbm.genomics.block_sets import best_sets, block_enrichment
from pllbm.plots.maps.tree_map import map_box
from pllbm.plots.style import as_png
from pllbm.posterior.fit import Fit
from pllbm.posterior.summary import Summary
from pllbm.posterior.wording import (
    OVERLAP,
    are_all_equal,
    counts_in_words,
    fit_in_words,
    listed_profiles,
)
from pllbm.readers.matching import labels_of_assessors
from pllbm.report.branches import root_branch
from pllbm.report.figures import drawn, empty_figures, figures_of, profile_figure, summary_of
from pllbm.report.findings import (
    assumptions,
    groups_of_fit,
    main_division,
    match_in_words,
    misfit_in_words,
    nearest_label,
    trust_in_fit,
)
from pllbm.report.make_up import label_columns, label_names
from pllbm.report.page_data import page_data
from pllbm.report.rewording import reworded_page
from pllbm.system.advice import by_place
from pllbm.system.files import write_text
from pllbm.system.fonts import notice_of_boxes
from pllbm.system.phrases import abbreviated_list
from pllbm.system.version import __version__

logger = logging.getLogger(__name__)

# The page lists this many groups, and this many members of each. The tables have them all.
_MOST_LISTED = 100
_MOST_DEPARTURES, _MOST_MARKERS, _MOST_OPENED = 10, 12, 3000
_ANOTHER_CUT = {
    "python": "write the report of summary(n_clusters=5), or give n_blocks",
    "shell": "run pllbm summarise FOLDER --n-clusters 5, or give --n-blocks",
    "cohort": "run pllbm summarise FOLDER --n-clusters 5 on a copy of the result's folder",
}


def write_report(
    fit: Fit | Ensemble | Summary | EnsembleSummary,
    path: str | Path,
    chains: Iterable[int] | None = None,
    *,
    labels: Any = None,
    gene_sets: Any = None,
) -> None:
    """Write one HTML file that needs no network.

    Args:
        fit: A fit or an ensemble, or a summary of either, such as one at another cut.
        path: The file to write.
        chains: For a fit, as in `Fit.summary`.
        labels: What is known of the assessors, to show each group's make-up. It is a file or
            a data frame with a column of their names; a data frame, series or mapping indexed by
            them; or a list in their order. A column may hold classes or numbers.
        gene_sets: As in `block_enrichment`, to say what each block is.
    """
    summary = summary_of(fit, chains)
    table = None if labels is None else labels_of_assessors(labels, view_of(summary).data.assessors)
    tests = None if gene_sets is None else block_enrichment(summary, gene_sets)
    write_page(summary, Path(path), table, tests)


def write_page(
    summary: Summary | EnsembleSummary,
    path: Path,
    labels: pd.DataFrame | None,
    block_sets: pd.DataFrame | None = None,
) -> None:
    """Write the report, with `labels` that have a row for each assessor, in order."""
    content = summary.to_dict()
    context = _common_context(summary, content, pd.DataFrame() if labels is None else labels)
    context["block_sets"] = None if block_sets is None else best_sets(block_sets)
    context["variation_in_words"] = variation_in_words(content)
    context["factors_in_words"] = factors_in_words(content)
    if isinstance(summary, Summary):
        template, of_kind = "fit.html", _of_fit(summary, content)
    else:
        template, of_kind = "ensemble.html", _of_ensemble(summary, content)
    environment = Environment(
        loader=PackageLoader("pllbm.report"), autoescape=True, undefined=StrictUndefined
    )
    environment.globals |= {"in_order": in_order, "equal_to_the_last": equal_to_the_last}
    environment.globals |= {"abbreviated_list": abbreviated_list, "most_opened": _MOST_OPENED}
    environment.globals["leader_in_words"] = leader_in_words
    page = environment.get_template(template).render(content | context | of_kind)
    write_text(reworded_page(page, context["reword"]), path)


def _common_context(
    summary: Summary | EnsembleSummary, content: dict[str, Any], label_table: pd.DataFrame
) -> dict[str, Any]:
    view, assessors, items = view_of(summary), summary.assessors, summary.items
    shown, data = view.outline(), view.data
    labels, label_notes = label_columns(label_table)
    boards = {board.group: board for board in view.boards()}
    of_clusters = [
        boards.get(f"cluster {c + 1}", boards["all"]) for c in range(shown.clusters.max())
    ]
    titles = [cluster_title(rows) for _, rows in assessors.groupby("cluster")]
    root = root_branch(shown, data.items, labels, titles)
    nearest, reword = (
        nearest_label(shown.clusters, labels),
        wording(data, [*label_names(labels), *titles]),
    )
    left_out = {"consensus", *empty_figures(content, len(shown.log_strengths))}
    figures = {
        name: drawn(summary, name, *(label for label, _ in nearest if name == "map"))
        for name in figures_of(summary)
        if name not in left_out
    }
    if content.get("overlap"):
        figures["profiles"] = profile_figure(summary)
    box = map_box(figures["map"]) if "map" in figures else None
    stable = summary.stable_groups("items") if isinstance(summary, EnsembleSummary) else None
    pictures = {name: as_png(figure) for name, figure in figures.items()}
    maps = [("cluster", pictures["positions"])] if "positions" in pictures else []
    for label in labels if maps else ():
        figures[f"positions by {label.name}"] = figure = drawn(summary, "positions", label)
        maps.append((label.name, as_png(figure)))
    if boxes := notice_of_boxes(figures.values()):
        logger.warning(boxes)
    script = (files("pllbm.report") / "templates" / "page.js").read_text(encoding="utf-8")
    in_cluster = [np.flatnonzero(shown.clusters == c + 1) for c in range(shown.clusters.max())]
    departures, numbers = summary.departures, range(1, len(in_cluster) + 1)
    return {
        "version": __version__,
        "most": _MOST_LISTED,
        "reading": str(data).splitlines(),
        "division": main_division(root),
        "assumptions": assumptions(data, content["options"]),
        "are_all_equal": are_all_equal(content),
        "another_cut": by_place(**_ANOTHER_CUT),
        "stable_blocks": stable,
        "match": match_in_words(*nearest[0]) if nearest and len(in_cluster) > 1 else "",
        "pictures": {name: b64encode(png).decode() for name, png in pictures.items()},
        "maps": [(name, b64encode(png).decode()) for name, png in maps],
        "root": root,
        "label_names": [column.name for column in labels],
        "label_notes": label_notes,
        "font_notice": boxes,
        "make_ups": [[c.make_up(rows) for c in labels] for rows in in_cluster[:_MOST_LISTED]],
        "cluster_members": _by_support(assessors, "cluster", "assessor"),
        "block_members": _by_support(items, "block", "item"),
        "block_support": items.groupby("block")["support"].mean().tolist(),
        "boards": boards,
        "of_clusters": of_clusters,
        "titles": titles,
        "block_names": items.groupby("block")["block_name"].first().tolist()
        if "block_name" in items
        else [],
        "departures": {c: departures_in_words(departures, c, _MOST_DEPARTURES) for c in numbers},
        "page_data": page_data(shown, assessors, items, labels, stable, box, reword),
        "markers": {
            c: [
                markers_in_words(summary.markers, c, most) for most in (_MOST_MARKERS, _MOST_OPENED)
            ]
            for c in numbers
        },
        "reword": reword,
        "script": script,
        # The page allows this one script alone, so that no name could ever run as one.
        "script_sha256": b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    }


def _by_support(table: pd.DataFrame, group: str, name: str) -> list[list[Any]]:
    """Each group's names, the surest first."""
    surest_first = table.sort_values("support", ascending=False, kind="stable")
    return [names.tolist() for _, names in surest_first.groupby(group)[name]]


def _of_fit(summary: Summary, content: dict[str, Any]) -> dict[str, Any]:
    every_chain = summary.agreement()["every_chain"].tolist()
    checks = summary.predictive_check.groupby("statistic")["inside"].agg(["sum", "size"])
    return {
        "finding": groups_of_fit(content),
        "overlap_in_words": OVERLAP,
        "profiles": listed_profiles(content),
        "trust": f"{trust_in_fit(content, every_chain)} {content['other_model']}".strip(),
        "figures_in_words": counts_in_words(content) + fit_in_words(content),
        "every_chain": every_chain,
        "checks": checks,
        "misfits": misfit_in_words(summary.predictive_check),
    }


def _of_ensemble(summary: EnsembleSummary, content: dict[str, Any]) -> dict[str, Any]:
    return {
        "finding": " ".join(groups_in_words(content)),
        "trust": content["notes"][0],
        "figures_in_words": [out_of_bag_in_words(content)],
        "cluster_table": summary.clusters,
        "block_table": summary.blocks,
        "misfits": [],
    }
