"""References and brute-force answers that several test files use."""

import json
import re
import signal
import textwrap
from collections import Counter
from itertools import chain
from pathlib import Path

import numpy as np
import pytest
import yaml

from pllbm.model.simulate import shuffled_labels, simulate_rankings
from pllbm.planning.config import checked_config
from pllbm.sampler.choice import choose_sampler

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared" / "data"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the real data are not here")
# Each is special to HTML, to matplotlib, to a spreadsheet or to a font.
ODD_NAMES = [
    "</script><script>document.title=1</script>",
    r"$\\nosuch$",
    "=1+1",
    "007",
    "'@x",
    "NA",
    "東京",
    "a&b",
]


def heed_interrupts():
    """For a child process: one started from a background job would inherit an ignored Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def thorough(*case):
    """One case of a test, which only `make test-thorough` runs."""
    return pytest.param(*case, marks=pytest.mark.thorough)


def reference(name):
    return json.loads((ROOT / "tests" / "reference" / f"{name}.json").read_text())


def fenced(page, language):
    """The blocks of code in a page of the manual."""
    blocks = re.findall(rf"```{language}\n(.*?) *```", (ROOT / page).read_text(), re.DOTALL)
    return list(map(textwrap.dedent, blocks))


def shipped_config(cohorts=None):
    """The checked configuration, with these cohorts beside its own."""
    config = yaml.safe_load((ROOT / "config" / "config.yaml").read_text())
    config["cohorts"] |= cohorts or {}
    schema = ROOT / "workflow" / "schemas" / "config.schema.yaml"
    return checked_config(config, schema, ["config.yaml"])


def all_partitions(n):
    """Every partition of n entities, labelled in order of first appearance."""
    found = [(0,)]
    for _ in range(n - 1):
        found = [(*labels, new) for labels in found for new in range(max(labels) + 2)]
    return found


def total_variation(draws, exact):
    """Between rows of labels and a dictionary of probabilities keyed like "00110"."""
    rows, counts = np.unique(
        np.reshape(draws, (-1, np.shape(draws)[-1])), axis=0, return_counts=True
    )
    seen = Counter(
        {"".join(map(str, r)): n / counts.sum() for r, n in zip(rows, counts, strict=True)}
    )
    return sum(abs(seen[key] - exact.get(key, 0)) for key in {*seen, *exact}) / 2


def planted(seed=0):
    """Rankings with three clear clusters and four clear blocks, and that truth."""
    rng = np.random.default_rng(seed)
    w, x = shuffled_labels(60, 3, rng), shuffled_labels(24, 4, rng)
    log_strengths = 1.5 * (1.5 - (np.arange(4) + np.arange(3)[:, None]) % 4)
    return simulate_rankings(w, x, log_strengths, 18, rng), w, x, log_strengths


def first_state(data, options, start, rng):
    sampler = choose_sampler(data, options, with_labels=True)
    sampler.prepare(None, None, 1)
    return sampler.start(start, rng).state


def births_only(schedule):
    assessors, items = (moves._replace(sweeps=0, proposals=0) for moves in schedule[:2])
    return schedule._replace(assessors=assessors, items=items)


def same_draws(fit, other):
    return (
        (fit.data, fit.options) == (other.data, other.options)
        and all(
            np.array_equal(getattr(fit, n), getattr(other, n)) for n in ("w", "x", "log_likelihood")
        )
        and np.array_equal(fit.strengths(-1, -1), other.strengths(-1, -1))
    )


def same_members(members, others):
    def arrays(member):
        return [member.sample, member.placed, member.log_density, *chain(*member.draws)]

    return len(members) == len(others) and all(
        np.array_equal(one, other)
        for pair in zip(members, others, strict=True)
        for one, other in zip(*map(arrays, pair), strict=True)
    )


def sampler_option(name, request):
    """For data of few items, where "default" is to mean the general sampler and not "mixture"."""
    if name == "default":
        request.getfixturevalue("general_sampler")
    return "default" if name == "mixture" else name
