import os
import sys
from importlib import import_module
from pathlib import Path

from snakemake.exceptions import WorkflowError
from snakemake.utils import update_config

WORKFLOW = Path(str(workflow.current_basedir)).parent
# The package is used where it lies. A workflow that is read from a URL needs it installed.
if (WORKFLOW / "lib").is_dir():
    sys.path.insert(0, str(WORKFLOW / "lib"))
    os.environ.update(
        PYTHONPATH=os.pathsep.join(filter(None, [sys.path[0], os.getenv("PYTHONPATH")]))
    )

try:
    import_module("pllbm.exhibits.analyses")
    import_module("pllbm.planning.config")
except ModuleNotFoundError as error:
    raise WorkflowError(
        f"The workflow needs the Python package {error.name}, in the environment of Snakemake "
        "itself. Install pllbm there, from the repository and the tag that the workflow is read "
        "from:\n\n    pip install 'pllbm[workflow] @ git+REPOSITORY@TAG'"
    ) from None

from pllbm.exhibits.analyses import Analyses
from pllbm.exhibits.catalogue import SIMULATION
from pllbm.planning.cohort import find_cohort
from pllbm.planning.config import checked_config, shipped_defaults
from pllbm.planning.downloads import attempt_numbers, wanted_downloads
from pllbm.planning.launch import clear_dead_locks
from pllbm.planning.paths import (
    ENSEMBLE_SUMMARY,
    LABELS,
    RANKINGS,
    any_of,
    chain_files,
    code_digest,
    main_summary,
    member_files,
    overview_files,
)
from pllbm.planning.slurm_states import notice_ended_jobs
from pllbm.planning.resources import JobResources
from pllbm.model.models import MODELS
from pllbm.simulation.plan import simulation_jobs
from pllbm.storage.names import ENSEMBLE, FIT
from pllbm.system.errors import InputError


def shipped(path):
    """A file of the repository, wherever the working directory is."""
    local = WORKFLOW.parent / path
    return os.path.relpath(local) if local.exists() else workflow.source_path(f"../../{path}")


if os.path.exists("config/config.yaml"):

    configfile: "config/config.yaml"


# A module is handed its configuration. That, or a user's own, may hold only cohorts.
if SIMULATION not in config or not os.path.exists("config/config.yaml"):
    defaults = shipped_defaults(config, Path(shipped("config/config.yaml")))
    update_config(defaults, config)
    config.update(defaults)

try:
    schema = Path(shipped("workflow/schemas/config.schema.yaml"))
    is_module = workflow.modifier.skip_configfile
    config.update(checked_config(config, schema, workflow.configfiles or ["config"], is_module))
except InputError as error:
    raise WorkflowError(str(error)) from None

if workflow.is_main_process:
    clear_dead_locks(Path(".snakemake"))
    notice_ended_jobs()

ENVIRONMENT = "../envs/jobs.yaml"
COHORTS = {name: find_cohort(config, name) for name in config["cohorts"]}
SIMULATION_JOBS = simulation_jobs(config[SIMULATION])
ANALYSES = Analyses(
    config, {name: shipped(f"resources/published_{name}.tsv") for name in (SIMULATION, "tcga")}
)
RESOURCES = JobResources(
    COHORTS,
    SIMULATION_JOBS,
    on_cluster=lambda: workflow.remote_exec or workflow.non_local_exec,
    shared_paths=[*workflow.configfiles, Path.cwd(), WORKFLOW],
)


wildcard_constraints:
    cohort=any_of(COHORTS),
    analysis=any_of(ANALYSES.views),
    name=r"\w+",
    fit=rf"({any_of(MODELS)})(_[^/]+)?",
    chain=r"\d+",
    member=r"\d+",
