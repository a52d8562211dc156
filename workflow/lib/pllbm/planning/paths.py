"""Where the files that several rules share lie, from the working directory."""

import hashlib
import re
from collections.abc import Iterable
from pathlib import Path

from pllbm.planning.cohort import Cohort
from pllbm.system.dependencies import PACKAGE, source_files
from pllbm.system.errors import InputError

RANKINGS = "results/{cohort}/data/rankings.h5"
LABELS = "results/{cohort}/data/labels.tsv"
ENSEMBLE_SUMMARY = "results/{cohort}/ensemble/summary.json"


def chain_files(cohort: Cohort, fit: str) -> list[str]:
    numbers = range(cohort.options(fit).chains)
    return [f"results/{cohort.name}/fits/{fit}/chain_{number}.h5" for number in numbers]


def member_files(cohort: Cohort) -> list[str]:
    if not cohort.n_members:
        raise InputError(f"cohorts.{cohort.name} has no ensemble; add ensemble: {{members: 16}}")
    return [f"results/{cohort.name}/ensemble/member_{n}.h5" for n in range(cohort.n_members)]


def main_summary(cohort: Cohort) -> str:
    """The summary of the cohort's first model, which its report and enrichment describe."""
    return f"results/{cohort.name}/fits/{cohort.models[0]}/summary.json"


def overview_files(analyses: Iterable[str]) -> list[str]:
    return [f"results/{name}/README.md" for name in analyses]


def code_digest(module: str) -> str:
    """A digest of a module and all it imports, so that a rule reruns after an edit to them."""
    files = source_files(PACKAGE.joinpath(*module.split(".")).with_suffix(".py"))
    if PACKAGE / "report" / "page.py" in files:
        files += sorted((PACKAGE / "report" / "templates").iterdir())
    return hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()[:16]


def any_of(names: Iterable[str]) -> str:
    """A wildcard's pattern that matches just these names."""
    return "|".join(map(re.escape, names)) or "(?!)"
