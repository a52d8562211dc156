"""The stage that reads a cohort's rankings, or makes them from its expression matrix."""

import logging
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from pllbm.data.rankings import Rankings, origin, packed
from pllbm.genomics.preparing.prepare import prepare
from pllbm.genomics.preparing.recipe import DEFAULT_GENES, Draw, GeneChoice, Recipe
from pllbm.genomics.preparing.samples import draw_samples, select_samples
from pllbm.planning.cohort import COVARIATE_COLUMNS, COVARIATE_FILES, label_columns, ranking_sources
from pllbm.readers.covariates import covariates_as_named, own_covariates, with_given_covariates
from pllbm.readers.expression.held import HeldMatrix
from pllbm.readers.expression.matrix import Matrix
from pllbm.readers.expression.names import sample_name
from pllbm.readers.expression.sources import open_expression
from pllbm.readers.grid.row import Row
from pllbm.readers.labels import left_out_labels, read_label_columns, read_labels
from pllbm.readers.options import checked_reading, with_labels_dropped
from pllbm.readers.read import read_source
from pllbm.sources.locations import local_path
from pllbm.sources.records import origins
from pllbm.stages.job import collected_warnings
from pllbm.storage.rankings_file import store_rankings
from pllbm.system.errors import InputError
from pllbm.system.files import file_digests, write_json, write_table
from pllbm.system.phrases import abbreviated_list

logger = logging.getLogger(__name__)


def rank_cohort(
    settings: dict[str, Any],
    check: Callable[[Rankings], None],
    rankings: Path,
    labels: Path,
    account: Path,
) -> None:
    with collected_warnings() as warnings:
        data, known = (_from_rankings if "rankings" in settings else _from_expression)(settings)
        data = with_given_covariates(
            data, **covariates_as_named(data, *_covariate_settings(settings))
        )
        if known and (unlabelled := [name for name in data.assessors if name not in known]):
            logger.warning(
                f"{len(unlabelled):,} samples have no label: {abbreviated_list(unlabelled)}"
            )
    label_table = _label_table(settings["labels"], data, known)
    check(data)
    store_rankings(data, rankings)
    write_table(label_table, labels)
    steps = str(data).splitlines()
    files = list(map(local_path, ranking_sources(settings)))
    size = len(data), len(data.items), len(packed(data).ranked)
    record: dict[str, Any] = {"files": files, "sha256": _digests(data, files), "size": size}
    record["downloads"] = origins(ranking_sources(settings))
    write_json(record | {"steps": steps, "warnings": warnings}, account)


def _digests(data: Rankings, files: list[str]) -> dict[str, str]:
    """The digests of these files, and of those in a folder that the rankings were read from."""
    known = origin(data).sha256
    return known | file_digests(one for one in files if one not in known and Path(one).is_file())


def _covariate_settings(settings: dict[str, Any]) -> tuple[dict[str, Any], str | None]:
    """The cohort's keys for covariates as the shell would give them, and its file of labels."""
    named = {key: local_path(settings[key]) for key in COVARIATE_FILES if key in settings}
    lists = {key: settings[key] for key in COVARIATE_COLUMNS if key in settings}
    labels = settings["labels"].get("file")
    lists = {key: [names] if isinstance(names, str) else names for key, names in lists.items()}
    return named | lists, labels and local_path(labels)


def _label_table(settings: dict[str, Any], data: Rankings, known: dict[str, str]) -> pd.DataFrame:
    names, others = data.assessors, label_columns(settings)[1:]
    table = pd.DataFrame({"assessor": names, "label": [known.get(str(name)) for name in names]})
    columns = {}
    if others and "file" in settings:
        path = local_path(settings["file"])
        for heading, labels in read_label_columns(
            path, settings.get("sample_column"), others
        ).items():
            columns[heading] = [labels.get(sample_name(str(name))) for name in names]
    elif others and not data.left_out.empty:
        columns = left_out_labels(data, others).to_dict("list")
    for heading, cells in columns.items():
        table[f"{heading} (column)" if heading in table else heading] = cells
    return table


def _from_rankings(settings: dict[str, Any]) -> tuple[Rankings, dict[str, str]]:
    path, items = local_path(settings["rankings"]), settings.get("items")
    # With no file of labels, they are columns of the rankings' own file.
    own_columns = [] if "file" in settings["labels"] else label_columns(settings["labels"])
    dropped = own_columns + own_covariates(*_covariate_settings(settings))
    reading = with_labels_dropped(checked_reading(settings), dropped)
    unranked, top = settings.get("unranked", "below"), settings.get("depth")
    data = read_source(path, reading, unranked, items and local_path(items), top).data
    names = {sample_name(str(name)): str(name) for name in data.assessors}
    own = {}
    if own_columns:
        cells = left_out_labels(data, own_columns[:1]).iloc[:, 0].dropna()
        own = {sample_name(str(data.assessors[at])): label for at, label in cells.items()}
    known = _labels(settings["labels"], own, list(names), path)
    return data, {names[name]: label for name, label in known.items() if name in names}


def _from_expression(settings: dict[str, Any]) -> tuple[Rankings, dict[str, str]]:
    path, by_sample = local_path(settings["expression"]), settings["samples"]
    matrix = open_expression(path, checked_reading(settings), settings.get("layer"))
    known = _labels(
        settings["labels"], _own_labels(matrix, settings["labels"]), matrix.samples, path
    )
    samples = select_samples(
        matrix, known, _listed(by_sample), by_sample.get("labels"), by_sample.get("pattern")
    )
    if (draw := by_sample.get("drawn")) and "list" not in by_sample:
        wanted = by_sample.get("labels", draw["counts"])
        counts = {label: count for label, count in draw["counts"].items() if label in wanted}
        apt = set(select_samples(matrix, known, pattern=draw["pattern"]))
        samples = [sample for sample in samples if sample in apt]
        samples = draw_samples(matrix, samples, known, counts, draw["seed"])
    data = prepare(matrix, samples, _recipe(settings, isinstance(matrix, HeldMatrix)))
    origin(data).sha256.update(_digests(data, list(map(local_path, ranking_sources(settings)))))
    return data, known


def _recipe(settings: dict[str, Any], is_held: bool) -> Recipe:
    """The cohort's recipe. A table's values are judged, and its genes cut, only on request."""
    by_gene, transform = settings["genes"], settings.get("transform", "auto" if is_held else None)
    is_judged = is_held or transform == "auto"
    drawn = None if "most_variable" in by_gene else by_gene.get("drawn")
    genes = GeneChoice(
        _listed(by_gene),
        by_gene.get("most_variable"),
        by_gene["max_missing"],
        drawn and Draw(**drawn),
    )
    if is_judged and not (genes.listed or genes.most_variable or genes.draw):
        genes = genes._replace(at_most=DEFAULT_GENES)
    return Recipe(
        genes,
        settings.get("depth"),
        transform,
        settings.get("zeros", None if is_judged else "ranked"),
        settings["centre"],
        settings["tie_seed"],
        settings.get("layer"),
    )


def _own_labels(matrix: Matrix, settings: dict[str, Any]) -> dict[str, str]:
    """The labels in the matrix itself: a second header, or the column of `obs` that is named."""
    wanted = [] if "file" in settings else label_columns(settings)
    if not (wanted and isinstance(matrix, HeldMatrix)):
        return matrix.labels
    column = Row(f"{matrix.path}, obs", list(matrix.obs)).column(wanted[0])
    return dict(matrix.obs.iloc[:, column].dropna().astype(str))


def _listed(selection: dict[str, Any]) -> str | None:
    return local_path(selection["list"]) if "list" in selection else None


def _labels(
    settings: dict[str, Any], labels: dict[str, str], samples: list[str], source: str
) -> dict[str, str]:
    if "file" in settings:
        path = local_path(settings["file"])
        column = next(iter(label_columns(settings)), None)
        labels = read_labels(path, settings.get("sample_column"), column, set(samples))
        if labels.keys().isdisjoint(samples):
            raise InputError(
                f"{path}: none of its samples ({abbreviated_list(labels, 3)}) is in {source} "
                f"({abbreviated_list(samples, 3)})"
            )
    renamed = {sample: settings["rename"].get(label, label) for sample, label in labels.items()}
    for pattern, label in settings["by_name"].items():
        renamed |= {
            one: label for one in samples if not renamed.get(one) and re.search(pattern, one)
        }
    return {sample: label for sample, label in renamed.items() if label}
