"""The studies that the configuration asks for, as one job for each setting."""

from itertools import product
from typing import Any

from pllbm.sampler.options import options_from_settings
from pllbm.system.errors import InputError

Settings = dict[str, Any]

# The columns that tell the structured settings apart.
FACTORS = ["delta", "depth", "balance", "within_sd"]


def simulation_jobs(config: Settings) -> dict[str, Settings]:
    """All that each job depends on, by the name of its file."""
    factorial, sensitivity, scenarios = (
        config[k] for k in ("factorial", "sensitivity", "scenarios")
    )
    levels = list(product(factorial["delta"], factorial["depth"], factorial["balance"], [0.0]))
    levels += product(
        [sensitivity["delta"]],
        [sensitivity["depth"]],
        factorial["balance"],
        [0.0, *sensitivity["within_sd"]],
    )
    jobs = {}

    def add(
        name: str, study: str, label: Settings, setting: Settings, count: int, fit: Settings
    ) -> None:
        job = {"study": study, "label": label, "setting": setting, "replicates": count}
        jobs[name] = job | {"seed": config["seed"], "fit": config["fit"] | fit}

    for delta, depth, balance, within_sd in levels:
        label = dict(zip(FACTORS, (float(delta), depth, balance, float(within_sd)), strict=True))
        name = f"delta{delta:g}_depth{depth}_{balance}_sd{within_sd:g}"
        add(
            name,
            "datasets",
            label,
            label | _named(config, "sizes", balance),
            config["replicates"],
            {},
        )
    count, long = config["scenario_replicates"], config["three_chain"]
    for name, scenario in scenarios.items():
        add(f"end_to_end_{name}", "end_to_end", {"scenario": name}, scenario, count, {})
    frozen = _named(config, "scenarios", long["scenario"])
    add("three_chain", "three_chain", {"scenario": long["scenario"]}, frozen, count, long["fit"])
    return jobs


def structured_jobs(config: Settings) -> list[str]:
    return [name for name, job in simulation_jobs(config).items() if job["study"] == "datasets"]


def job_size(job: Settings) -> tuple[int, int, int]:
    """The assessors, items and ranked positions of each of its data sets."""
    setting = job["setting"]
    if job["study"] == "datasets":
        assessors, items = sum(setting["clusters"]), sum(setting["blocks"])
    else:
        assessors, items = setting["assessors"], setting["items"]
    return assessors, items, assessors * setting["depth"]


def _named(config: Settings, key: str, name: str) -> Settings:
    if name not in config[key]:
        raise InputError(f"simulation.{key} has no entry {name!r}")
    return dict(config[key][name])


def fit_settings(fit: Settings) -> Settings:
    """A chain for each start, all of the paper's sampler."""
    return fit | {"sampler": "paper", "chains": len(fit["init"])}


def check_simulation(config: Settings) -> None:
    for name, job in simulation_jobs(config).items():
        setting, fit = job["setting"], fit_settings(job["fit"])
        sizes, counts = list(job_size(job)[:2]), [setting["clusters"], setting["blocks"]]
        if job["study"] == "datasets":
            counts = [len(group_sizes) for group_sizes in counts]
        try:
            if setting["depth"] > sizes[1]:
                raise InputError(f"depth is {setting['depth']}, but there are {sizes[1]} items")
            for pair in (counts, *fit["init"]):
                if pair[0] > sizes[0] or pair[1] > sizes[1]:
                    raise InputError(
                        f"{pair} are more groups than {sizes} assessors and items make"
                    )
            options_from_settings(fit)
        except InputError as error:
            raise InputError(f"simulation, setting {name}: {error}") from None
