"""The stage that reads a cohort's rankings, or makes them from its expression matrix."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from pllbm.data.rankings import Rankings, origin, packed
from pllbm.genomics.ranking import Selection, rank_samples, select_genes
from pllbm.genomics.samples import select_samples
from pllbm.planning.cohort import COVARIATE_COLUMNS, COVARIATE_FILES, label_columns, ranking_sources
from pllbm.readers.covariates import covariates_as_named, own_covariates, with_given_covariates
from pllbm.readers.expression.matrix import Expression
from pllbm.readers.expression.names import sample_name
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
    steps = str(data).splitlines() if "rankings" in settings else origin(data).notes
    files = list(map(local_path, ranking_sources(settings)))
    size = len(data), len(data.items), len(packed(data).ranked)
    record: dict[str, Any] = {"files": files, "sha256": file_digests(files), "size": size}
    record["downloads"] = origins(ranking_sources(settings))
    write_json(record | {"steps": steps, "warnings": warnings}, account)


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
    by_sample, by_gene = settings["samples"], settings["genes"]
    matrix = Expression(
        local_path(settings["expression"]), checked_reading(settings), settings.get("transform")
    )
    known = _labels(settings["labels"], matrix.labels, matrix.samples, str(matrix.path))
    samples = select_samples(
        matrix, known, _listed(by_sample), by_sample.get("labels"), by_sample.get("pattern")
    )
    genes = select_genes(
        matrix, samples, _listed(by_gene), by_gene.get("most_variable"), by_gene["max_missing"]
    )
    try:
        data = rank_samples(
            genes.values, settings["centre"], settings["depth"], settings["tie_seed"]
        )
    except InputError as error:
        raise InputError(f"{matrix.path}: {error}") from None
    origin(data).notes.extend(_steps(settings, matrix, genes))
    origin(data).sha256.update(file_digests(map(local_path, ranking_sources(settings))))
    return data, known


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
    return {sample: label for sample, label in renamed.items() if label}


def _steps(settings: dict[str, Any], matrix: Expression, genes: Selection) -> list[str]:
    (n_samples, n_genes), by_gene = genes.values.shape, settings["genes"]
    pool = f"those listed in {_listed(by_gene)}" if "list" in by_gene else "all in the matrix"
    chosen = f"the {n_genes:,} most variable of" if "most_variable" in by_gene else f"{n_genes:,},"
    centring = "Each gene's median is subtracted" if settings["centre"] else "Genes are not centred"
    logs = {"log2": " Values are log2(x + 1).", "log2-cpm": " Values are log2(CPM + 1)."}
    return [
        f"Expression: {matrix.path}, {genes.n_in_matrix:,} genes "
        f"by {len(matrix.samples):,} samples.{logs.get(settings.get('transform', ''), '')}",
        f"Samples: {n_samples:,}.",
        f"Genes: {chosen} {pool}, after dropping {genes.n_too_missing:,} with more than "
        f"{by_gene['max_missing']:.0%} of values missing.",
        f"{centring}. Each sample ranks its top {settings['depth']:,}, with ties broken at random.",
    ]
