import os
import re
import sys
from pathlib import Path

from snakemake.exceptions import WorkflowError

WORKFLOW = Path(str(workflow.current_basedir)).parent
# The package is used where it lies, so that it need not be installed.
LIBRARY = str(WORKFLOW / "lib")
sys.path.insert(0, LIBRARY)
os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, [LIBRARY, os.getenv("PYTHONPATH")])))

from pllbm.dependencies import source_files
from pllbm.errors import InputError
from pllbm.pipeline.cohort import cohort_of, local_path
from pllbm.pipeline.config import checked_config
from pllbm.sampler.options import MODELS

try:
    config.update(
        checked_config(config, WORKFLOW / "schemas/config.schema.yaml", workflow.configfiles)
    )
except InputError as error:
    raise WorkflowError(str(error)) from None

COHORTS = {name: cohort_of(config, name) for name in config["cohorts"]}
REGULAR_COHORTS = [name for name, own in COHORTS.items() if not own.settings["on_request"]]
ENVIRONMENT = str(WORKFLOW.parent / "environment.yml")
RANKINGS = "results/{cohort}/data/rankings.h5"


wildcard_constraints:
    cohort="|".join(map(re.escape, COHORTS)),
    model="|".join(MODELS),
    chain=r"\d+",


def code(module):
    """The module and all that it imports: an edit reruns the jobs that it can affect."""
    path = Path(LIBRARY, "pllbm", *module.split(".")).with_suffix(".py")
    return [os.path.relpath(file) for file in source_files(path)]


def cohort(wildcards):
    return COHORTS[wildcards.cohort]


def overviews(names):
    return [f"results/{name}/README.md" for name in names]


def chain_files(wildcards):
    chains = range(cohort(wildcards).options(wildcards.model).chains)
    return expand("results/{cohort}/fits/{model}/chain_{chain}.h5", chain=chains, **wildcards)


def summaries(wildcards):
    return expand(
        "results/{cohort}/fits/{model}/summary.json",
        cohort=wildcards.cohort,
        model=cohort(wildcards).models,
    )


def if_gene_sets(pattern):
    return lambda wildcards: expand(pattern, **wildcards) if cohort(wildcards).has_gene_sets else []
