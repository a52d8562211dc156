"""One cohort's settings, in the pieces that each stage depends on."""

import re
from dataclasses import asdict, dataclass
from typing import Any

from pllbm.bootstrap.options import OWN_SETTINGS, member_options
from pllbm.model.models import MODELS
from pllbm.readers.options import EXPRESSION_KEYS, READING_OPTIONS, checked_reading
from pllbm.sampler.options import (
    TARGET_KEYS,
    Options,
    Target,
    options_from_settings,
    suited_to,
    target_from_settings,
)
from pllbm.sources.locations import Download, Source, local_path, source_locations
from pllbm.sources.records import ATTEMPT_SUFFIX
from pllbm.system.errors import InputError

READING_KEYS = ("unranked", *READING_OPTIONS)
COVARIATE_FILES = ("assessor_covariates", "item_covariates")
COVARIATE_COLUMNS = ("covariate", "item_covariate", "category")
_COVARIATE_KEYS = (*COVARIATE_FILES, *COVARIATE_COLUMNS)


@dataclass(frozen=True)
class Cohort:
    name: str
    settings: dict[str, Any]

    @property
    def models(self) -> list[str]:
        return list(self.settings["models"])

    @property
    def has_gene_sets(self) -> bool:
        return bool(self.settings["gene_sets"]["collections"])

    @property
    def has_genes(self) -> bool:
        return "expression" in self.settings or self.has_gene_sets

    @property
    def about(self) -> dict[str, Any]:
        """The description of the cohort's data that each summary records."""
        return {"name": self.name} | {key: self.settings[key] for key in ("simulated", "note")}

    @property
    def ranking_settings(self) -> dict[str, Any]:
        keys: tuple[str, ...] = (
            "expression",
            "labels",
            "samples",
            "genes",
            "centre",
            "depth",
            "tie_seed",
            "transform",
            "layer",
            "zeros",
            *EXPRESSION_KEYS,
        )
        if "rankings" in self.settings:
            keys = ("rankings", "items", "labels", "depth", *READING_KEYS)
        return {
            key: self.settings[key] for key in (*keys, *_COVARIATE_KEYS) if key in self.settings
        }

    @property
    def ranking_sources(self) -> list[Source]:
        return ranking_sources(self.settings)

    @property
    def ranking_inputs(self) -> list[str]:
        return list(map(local_path, self.ranking_sources))

    @property
    def gene_set_sources(self) -> list[Source]:
        return gene_set_sources(self.settings["gene_sets"])

    @property
    def required_downloads(self) -> dict[str, Download]:
        return _by_path(_ranking_files(self.settings))

    @property
    def optional_downloads(self) -> dict[str, Download]:
        """The downloads that no fit needs."""
        return _by_path(_gene_set_files(self.settings["gene_sets"]))

    @property
    def downloads(self) -> dict[str, Download]:
        return self.required_downloads | self.optional_downloads

    @property
    def gene_set_inputs(self) -> list[str]:
        """The gene sets' files. A download may fail, so the record of the attempt stands for it."""
        return [
            local_path(source) + (ATTEMPT_SUFFIX if source_locations(source) else "")
            for source in self.gene_set_sources
        ]

    @property
    def held_out_fits(self) -> list[str]:
        return [f"{model}_held-out" for model in self.models if self.settings["held_out"]["share"]]

    @property
    def other_sampler_fits(self) -> list[str]:
        other = "default" if self.options(self.models[0]).sampler == "paper" else "paper"
        return [f"{model}_sampler={other}" for model in self.models if has_two_samplers(model)]

    @property
    def other_prior_fits(self) -> list[str]:
        """The fits of the first model, with one of its priors changed at a time."""
        options = self.options(self.models[0])
        middle = options.first_shape
        shapes = [shape for shape in (middle / 5, middle * 5) if 0.01 <= shape <= 1e6]
        levels = {"shape": shapes} | self.settings["sensitivity"]
        is_used = {
            "shape": "shape" not in options.family.unused_options,
            "gamma_w": options.moves_assessors,
            "gamma_x": options.moves_items,
        }
        return [
            f"{options.model}_{name}={value:.10g}"
            for name in is_used
            for value in levels[name]
            if is_used[name] and value != getattr(options, name)
        ]

    @property
    def fits(self) -> list[str]:
        """The names of all fits: each is its model, and how it differs from the settings."""
        return self.models + self.held_out_fits + self.other_sampler_fits + self.other_prior_fits

    def held_out(self, fit: str) -> dict[str, Any] | None:
        return self.settings["held_out"] if fit.endswith("_held-out") else None

    def options(self, fit: str) -> Options:
        model, _, change = fit.partition("_")
        name, _, value = change.partition("=")
        changed = {name: value if name == "sampler" else float(value)} if value else {}
        settings = suited_to(model, self.settings["fit"])
        # `fit` is written for the first model. One with a shorter default keeps to that.
        own, of_first = (MODELS[name].family.iterations for name in (model, self.models[0]))
        if own < min(of_first, settings.get("iterations", of_first)):
            settings |= {"iterations": own, "burn_in": None, "thin": 1}
        return options_from_settings(settings, **changed)

    @property
    def has_target(self) -> bool:
        return self.target is not None

    @property
    def target(self) -> Target | None:
        return target_from_settings(self.settings["fit"], self.options(self.models[0]))

    def fit_settings(self, fit: str) -> dict[str, Any]:
        others = {key: self.settings["fit"].get(key) for key in ("init", *TARGET_KEYS)}
        return asdict(self.options(fit)) | others | {"held_out": self.held_out(fit)}

    def chain_settings(self, fit: str, chain: int) -> dict[str, Any]:
        """What decides one chain's draws. More chains, or another's start, change none of it."""
        init = self.settings["fit"].get("init")
        start = init[chain] if init and isinstance(init[0], list) else init
        return self.fit_settings(fit) | {"chains": chain + 1, "init": start}

    @property
    def label_heading(self) -> str:
        return next(iter(label_columns(self.settings["labels"])), "label")

    @property
    def n_members(self) -> int:
        return int(self.settings.get("ensemble", {}).get("members", 0))

    @property
    def member_settings(self) -> dict[str, Any]:
        """What decides a member's draws. The number of members, and the cut, change none of it."""
        of_members = self.settings.get("ensemble", {})
        of_fit = self.settings["fit"]
        settings = {key: of_fit[key] for key in of_fit.keys() - {*OWN_SETTINGS, *TARGET_KEYS}}
        model = of_members.get("model", self.models[0])
        options = member_options(suited_to(model, settings) | of_members)
        return asdict(options) | {"init": of_members.get("init")}

    @property
    def ensemble_cut(self) -> dict[str, int]:
        settings = self.settings.get("ensemble", {})
        return {key: settings[key] for key in ("n_clusters", "n_blocks") if key in settings}

    def check(self) -> None:
        """Check what the schema cannot, and what needs no data."""
        try:
            chains = max(self.options(model).chains for model in self.models)
            _ = self.target
        except InputError as error:
            raise InputError(f"fit: {error}") from None
        try:
            if "ensemble" in self.settings:
                options_from_settings(self.member_settings)
        except InputError as error:
            raise InputError(f"ensemble: {error}") from None
        self._check_kind()
        self._check_factor_keys()
        checked_reading(self.settings)
        init, sets = self.settings["fit"].get("init"), self.settings["gene_sets"]
        if init and isinstance(init[0], list) and len(init) != chains:
            raise InputError(f"fit: init lists {len(init)} starts, but chains is {chains}")
        if sets["min_size"] > sets["max_size"]:
            raise InputError("gene_sets: min_size is greater than max_size")
        samples = self.settings["samples"]
        patterns = [("labels.by_name", one) for one in self.settings["labels"]["by_name"]]
        patterns += [("samples.pattern", samples.get("pattern", ""))]
        patterns += [("samples.drawn.pattern", samples.get("drawn", {}).get("pattern", ""))]
        for key, pattern in patterns:
            try:
                re.compile(pattern)
            except re.error as error:
                raise InputError(f"{key}: not a regular expression ({error})") from None
        edges = self.settings["genes"].get("drawn", {}).get("variances", [])
        if edges != sorted(edges):
            raise InputError("genes.drawn.variances: these must rise")

    def _check_factor_keys(self) -> None:
        """Refuse what only the factor model takes, if the cohort does not fit that."""
        models = self.models + ([self.member_settings["model"]] if self.n_members else [])
        given = [
            key
            for key in (*_COVARIATE_KEYS, "factors")
            if key in self.settings | self.settings["fit"]
        ]
        if given and not any(MODELS[model].family.assessors_vary for model in models):
            raise InputError(f"{given[0]}: only the factor model takes this; add factor to models")

    def _check_kind(self) -> None:
        """Refuse a key that only the other kind of cohort reads, as it would be ignored."""
        settings, kind = self.settings, "rankings" if "rankings" in self.settings else "expression"
        stray = [
            key for key in ("items", *READING_KEYS) if key in settings.keys() - EXPRESSION_KEYS
        ]
        if kind == "rankings":
            stray = [
                key
                for key in ("expression", "samples", "transform", "layer", "zeros")
                if settings.get(key)
            ]
            stray += ["genes"] if len(settings["genes"]) > 1 else []
        if stray:
            raise InputError(f"{stray[0]}: a cohort that starts from {kind} has no use for this")


def has_two_samplers(model: str) -> bool:
    """Whether the model can also be drawn by the paper's algorithm, with its kinds of anchors."""
    return "sampler" not in MODELS[model].family.unused_options


def find_cohort(config: dict[str, Any], name: str) -> Cohort:
    return Cohort(name, config["cohorts"][name])


def label_columns(settings: dict[str, Any]) -> list[str]:
    """The columns of a cohort's `labels`: the label proper, then any others for the reports."""
    columns = settings.get("label_column", [])
    return [columns] if isinstance(columns, str) else list(columns)


def ranking_sources(settings: dict[str, Any]) -> list[Source]:
    return [file.source for file in _ranking_files(settings)]


def gene_set_sources(settings: dict[str, Any]) -> list[Source]:
    return [file.source for file in _gene_set_files(settings)]


def _ranking_files(settings: dict[str, Any]) -> list[Download]:
    files = [
        ("The rankings", "a list", settings.get("rankings")),
        ("The list of items", "a list", settings.get("items")),
        ("The expression matrix", "an expression matrix", settings.get("expression")),
        ("The labels", "a table of labels", settings["labels"].get("file")),
        ("The assessors' covariates", "a table of labels", settings.get("assessor_covariates")),
        ("The items' covariates", "a table of labels", settings.get("item_covariates")),
        ("The list of samples", "a list", settings.get("samples", {}).get("list")),
        ("The list of genes", "a list", settings.get("genes", {}).get("list")),
    ]
    return [Download(name, kind, source) for name, kind, source in files if source]


def _gene_set_files(settings: dict[str, Any]) -> list[Download]:
    files = []
    if "aliases" in settings and settings["collections"]:
        files.append(Download("The gene aliases", "a table of gene symbols", settings["aliases"]))
    for name, collection in settings["collections"].items():
        kind = "a KEGG table" if kegg_sources(collection) else "gene sets"
        sources = kegg_sources(collection) or [collection]
        files += [Download(f"The collection {name}", kind, source) for source in sources]
    return files


def _by_path(files: list[Download]) -> dict[str, Download]:
    return {local_path(file.source): file for file in files if source_locations(file.source)}


def kegg_sources(collection: Any) -> list[Source]:
    is_kegg = isinstance(collection, dict) and "kegg_links" in collection
    return [collection["kegg_links"], collection["kegg_names"]] if is_kegg else []
