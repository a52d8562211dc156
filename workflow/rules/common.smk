import os
import re
import sys
from pathlib import Path

from snakemake.common.configfile import load_configfile
from snakemake.exceptions import WorkflowError
from snakemake.utils import update_config

WORKFLOW = Path(str(workflow.current_basedir)).parent
# The package is used where it lies. A workflow that is read from a URL needs it installed.
if (WORKFLOW / "lib").is_dir():
    sys.path.insert(0, str(WORKFLOW / "lib"))
    os.environ.update(
        PYTHONPATH=os.pathsep.join(filter(None, [sys.path[0], os.getenv("PYTHONPATH")]))
    )

from pllbm.system.dependencies import PACKAGE, source_files
from pllbm.system.errors import InputError
import pllbm.planning.needs as needs
from pllbm.exhibits.catalogue import SIMULATION, exhibit_of, exhibits, report_category, view_of
from pllbm.planning.cohort import cohort_of, local_path
from pllbm.planning.config import checked_config
from pllbm.planning.launch import check_cluster_names, clear_dead_locks
from pllbm.sampler.options import MODELS, target_in
from pllbm.simulation.plan import simulation_jobs, structured_jobs
from pllbm.sources.records import attempt_number


def shipped(path):
    """A file of the repository, wherever the working directory is."""
    local = WORKFLOW.parent / path
    return os.path.relpath(local) if local.exists() else workflow.source_path(f"../../{path}")


configfile: "config/config.yaml" if os.path.exists("config/config.yaml") else shipped("config/config.yaml")


# A module is handed its configuration, which may hold only cohorts.
if SIMULATION not in config:
    defaults = load_configfile(shipped("config/config.yaml"))
    update_config(defaults, config)
    config.update(defaults)

try:
    schema = Path(shipped("workflow/schemas/config.schema.yaml"))
    config.update(checked_config(config, schema, workflow.configfiles or ["config"]))
except InputError as error:
    raise WorkflowError(str(error)) from None

if workflow.is_main_process:
    clear_dead_locks(Path(".snakemake"))

COHORTS = {name: cohort_of(config, name) for name in config["cohorts"]}
REGULAR_COHORTS = [name for name, own in COHORTS.items() if not own.settings["on_request"]]
FITS_TO_TARGET = [(own, fit) for own in COHORTS.values() if own.has_target for fit in own.fits]
SIMULATION_JOBS = simulation_jobs(config[SIMULATION])
PUBLISHED = {name: shipped(f"resources/published_{name}.tsv") for name in (SIMULATION, "tcga")}
VIEWS = {name: view_of(config, name, PUBLISHED) for name in [SIMULATION, *COHORTS]}
ENVIRONMENT = "../../environment.yml"
RANKINGS = "results/{cohort}/data/rankings.h5"


wildcard_constraints:
    cohort="|".join(map(re.escape, COHORTS)),
    analysis="|".join(map(re.escape, VIEWS)),
    name=r"\w+",
    fit=rf"({'|'.join(MODELS)})(_[^/]+)?",
    chain=r"\d+",


def code(module):
    """The module and all that it imports: an edit reruns the jobs that it can affect."""
    path = PACKAGE.joinpath(*module.split(".")).with_suffix(".py")
    return [os.path.relpath(file) for file in source_files(path)]


def template(name):
    return os.path.relpath(PACKAGE / name)


def cohort(wildcards):
    return COHORTS[wildcards.cohort]


def overviews(names):
    return [f"results/{name}/README.md" for name in names]


def chains_of(own, fit):
    return [f"results/{own.name}/fits/{fit}/chain_{n}.h5" for n in range(own.options(fit).chains)]


def chain_files(wildcards):
    return chains_of(cohort(wildcards), wildcards.fit)


def on_cluster():
    """Known only once the Snakefile has been read."""
    return workflow.remote_exec or workflow.non_local_exec


def chain_threads(wildcards):
    """On one machine, more than one only if all of the cohort's chains could run at once."""
    own = cohort(wildcards)
    if on_cluster():
        return needs.cluster_threads(needs.cohort_size(own.name))
    n_chains = sum(own.options(model).chains for model in own.models + own.held_out_fits)
    return min(max((workflow.resource_settings.cores or 1) // n_chains, 1), needs.MOST_THREADS)


def asking(estimate):
    """A rule's resources, which double with each retry. No job is submitted without them."""

    def resource(name):
        def amount(wildcards, input, attempt):
            if on_cluster():
                check_cluster_names(
                    wildcards, [*input, *workflow.configfiles, Path.cwd(), WORKFLOW]
                )
            return getattr(estimate(wildcards, input), name) * 2 ** (attempt - 1)

        return amount

    return {name: resource(name) for name in needs.Needs._fields}


def for_fit(estimate):
    def of_job(wildcards, input):
        own = cohort(wildcards)
        return estimate(
            needs.cohort_size(own.name), own.options(wildcards.get("fit", own.models[0]))
        )

    return asking(of_job)


def for_target(own, fit):
    options, most = own.options(fit), target_in(own.settings["fit"]).max_iterations
    return asking(
        lambda *_: needs.chain_needs(needs.cohort_size(own.name), options, most, options.chains)
    )


def for_study(length):
    return asking(
        lambda w, _: needs.study_needs(SIMULATION_JOBS[w.get("setting", "three_chain")], length)
    )


FOR_CHAIN, FOR_SUMMARY = for_fit(needs.chain_needs), for_fit(needs.summary_needs)
FOR_READING = asking(lambda _, input: needs.reading_needs(input))


def analysis_settings(wildcards):
    name = wildcards.analysis
    return config[SIMULATION] if name == SIMULATION else config["cohorts"][name]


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
