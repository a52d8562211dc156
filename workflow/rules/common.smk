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
from pllbm.pipeline.catalogue import SIMULATION, exhibit_of, exhibits, report_category, view_of
from pllbm.pipeline.cohort import cohort_of, local_path
from pllbm.pipeline.config import checked_config
from pllbm.sampler.options import MODELS
from pllbm.simulation.plan import simulation_jobs, structured_jobs

try:
    config.update(
        checked_config(config, WORKFLOW / "schemas/config.schema.yaml", workflow.configfiles)
    )
except InputError as error:
    raise WorkflowError(str(error)) from None

COHORTS = {name: cohort_of(config, name) for name in config["cohorts"]}
REGULAR_COHORTS = [name for name, own in COHORTS.items() if not own.settings["on_request"]]
FITS_TO_TARGET = [(own, fit) for own in COHORTS.values() if own.has_target for fit in own.fits]
SIMULATION_JOBS = simulation_jobs(config[SIMULATION])
RESOURCES = os.path.relpath(WORKFLOW.parent / "resources")
VIEWS = {name: view_of(config, name, RESOURCES) for name in [SIMULATION, *COHORTS]}
ENVIRONMENT = str(WORKFLOW.parent / "environment.yml")
# More threads in one chain gain little.
MOST_THREADS = 4
RANKINGS = "results/{cohort}/data/rankings.h5"


wildcard_constraints:
    cohort="|".join(map(re.escape, COHORTS)),
    analysis="|".join(map(re.escape, VIEWS)),
    name=r"\w+",
    fit=rf"({'|'.join(MODELS)})(_[^/]+)?",
    chain=r"\d+",


def code(module):
    """The module and all that it imports: an edit reruns the jobs that it can affect."""
    path = Path(LIBRARY, "pllbm", *module.split(".")).with_suffix(".py")
    return [os.path.relpath(file) for file in source_files(path)]


def template(name):
    return os.path.relpath(Path(LIBRARY, "pllbm", name))


def cohort(wildcards):
    return COHORTS[wildcards.cohort]


def overviews(names):
    return [f"results/{name}/README.md" for name in names]


def chains_of(own, fit):
    return [f"results/{own.name}/fits/{fit}/chain_{n}.h5" for n in range(own.options(fit).chains)]


def chain_files(wildcards):
    return chains_of(cohort(wildcards), wildcards.fit)


def spare_cores(wildcards):
    """A chain gets more than one thread only if all of the cohort's chains could run at once."""
    own = cohort(wildcards)
    n_chains = sum(own.options(model).chains for model in own.models + own.held_out_fits)
    return min(max((workflow.resource_settings.cores or 1) // n_chains, 1), MOST_THREADS)


def summaries(wildcards):
    return expand(
        "results/{cohort}/fits/{model}/summary.json",
        cohort=wildcards.cohort,
        model=cohort(wildcards).models,
    )


def stored_results(wildcards):
    """What the figures and tables of a cohort, or of the simulation, are made from."""
    name = wildcards.get("name")
    if wildcards.analysis == SIMULATION and name == "samplers":
        return [f"results/simulation/samplers/{n}.tsv" for n in structured_jobs(config[SIMULATION])]
    if wildcards.analysis == SIMULATION:
        names = [*SIMULATION_JOBS, "three_chain_traces"]
        files = expand("results/simulation/settings/{name}.tsv", name=names)
        return [*files, view(wildcards)["published"]]
    own = COHORTS[wildcards.analysis]
    files = ["data/labels.tsv", "data/preparation.json"]
    files += ["enrichment/scores.tsv"] * own.has_genes + ["report.html"] * (name is None)
    fits = own.models + own.other_prior_fits * (name == "prior_sensitivity")
    fits += own.other_sampler_fits * (name in ("samplers", "comparison"))
    files += [f"fits/{fit}/summary.json" for fit in fits]
    files += [f"fits/{fit}/predictions.tsv" for fit in own.held_out_fits if name in ("waic", None)]
    files.append(f"fits/{own.models[0]}/anchor_acceptance.tsv")
    if own.has_gene_sets:
        files += ["data/gene_sets.json", "enrichment/tests.tsv"]
    published = [view(wildcards)["published"]] if view(wildcards)["compare"] else []
    return [f"results/{own.name}/{file}" for file in files] + published


def view(wildcards):
    return VIEWS[wildcards.analysis]


def every(kind, suffix):
    pattern = f"results/{{analysis}}/{kind}/{{name}}.{suffix}"
    return lambda w: expand(pattern, analysis=w.analysis, name=exhibits(view(w), kind))


def exhibit(kind):
    return lambda wildcards: exhibit_of(view(wildcards), kind, wildcards.name)._asdict()


def in_report(path, kind):
    return report(
        path,
        caption="../report/exhibit.rst",
        category=lambda wildcards: report_category(wildcards.analysis, wildcards.name),
        labels=lambda w: {
            "kind": kind.removesuffix("s"),
            "name": w.name.replace("_", " "),
            "of": w.analysis,
            "in the paper": exhibit(kind)(w)["in_paper"] or "-",
        },
    )
