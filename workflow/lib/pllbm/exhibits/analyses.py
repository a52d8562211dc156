"""The inputs, outputs and labels of the rules for figures and tables."""

from typing import Any

from pllbm.exhibits.catalogue import SIMULATION, exhibit_view, exhibits, find_exhibit
from pllbm.planning.cohort import Cohort, find_cohort
from pllbm.simulation.plan import DEPARTURES_STUDY, simulation_jobs, structured_jobs, study_jobs


class Analyses:
    """The simulation and the cohorts. `published` has the files of the paper's values."""

    def __init__(self, config: dict[str, Any], published: dict[str, str]):
        self._config = config
        self.views = {
            name: exhibit_view(config, name, published) for name in [SIMULATION, *config["cohorts"]]
        }

    def settings(self, analysis: str) -> Any:
        return (self._config if analysis == SIMULATION else self._config["cohorts"])[analysis]

    def exhibit(self, analysis: str, kind: str, name: str) -> dict[str, str]:
        return find_exhibit(self.views[analysis], kind, name)._asdict()

    def exhibit_files(self, analysis: str, kind: str, suffix: str) -> list[str]:
        """The paths of the "figures" or "tables" that every run makes."""
        names = exhibits(self.views[analysis], kind)
        return [f"results/{analysis}/{kind}/{name}.{suffix}" for name in names]

    def stored_results(self, analysis: str, exhibit: str | None = None) -> list[str]:
        """The files that an exhibit is made from, or with none, the analysis's overview."""
        if analysis == SIMULATION:
            return self._simulation_results(exhibit)
        return self._cohort_results(analysis, exhibit)

    def report_labels(self, analysis: str, kind: str, name: str) -> dict[str, str]:
        return {
            "kind": kind.removesuffix("s"),
            "name": name.replace("_", " "),
            "of": analysis,
            "in the paper": self.exhibit(analysis, kind, name)["in_paper"] or "-",
        }

    @staticmethod
    def report_category(analysis: str, name: str) -> str:
        """The exhibit's section of Snakemake's report, numbered since the report sorts them."""
        if name == "comparison":
            return "1. Published against ours"
        return "2. Simulation studies" if analysis == SIMULATION else f"3. Cohort {analysis}"

    def _simulation_results(self, exhibit: str | None) -> list[str]:
        settings = self._config[SIMULATION]
        if exhibit == "samplers":
            return [f"results/simulation/samplers/{job}.tsv" for job in structured_jobs(settings)]
        on_request = study_jobs(settings, DEPARTURES_STUDY)
        tables = [job for job in simulation_jobs(settings) if job not in on_request]
        tables = on_request if exhibit == DEPARTURES_STUDY else [*tables, "three_chain_traces"]
        files = [f"results/simulation/settings/{table}.tsv" for table in tables]
        return [*files, self.views[SIMULATION]["published"]]

    def _cohort_results(self, name: str, exhibit: str | None) -> list[str]:
        cohort, view = find_cohort(self._config, name), self.views[name]
        fits = cohort.models
        if exhibit == "prior_sensitivity":
            fits += cohort.other_prior_fits
        if exhibit in ("samplers", "comparison"):
            fits += cohort.other_sampler_fits
        files = ["data/labels.tsv", "data/preparation.json"]
        files += [f"fits/{fit}/summary.json" for fit in fits]
        if view["has_anchors"]:
            files.append(f"fits/{cohort.models[0]}/anchor_acceptance.tsv")
        if exhibit is None:
            files += ["report.html", *_ensemble_results(cohort)]
        if exhibit in ("waic", None):
            files += [f"fits/{fit}/predictions.tsv" for fit in cohort.held_out_fits]
        if cohort.has_genes:
            files.append("enrichment/scores.tsv")
        if cohort.has_gene_sets:
            files += ["data/gene_sets.json", "enrichment/tests.tsv"]
        published = [view["published"]] if view["compare"] else []
        return [f"results/{name}/{file}" for file in files] + published


def _ensemble_results(cohort: Cohort) -> list[str]:
    files = ["summary.json", "report.html"]
    files += ["enrichment/scores.tsv"] if cohort.has_genes else []
    files += ["enrichment/tests.tsv"] if cohort.has_gene_sets else []
    return [f"ensemble/{file}" for file in files] if cohort.n_members else []
