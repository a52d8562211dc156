"""No text overlaps other text or leaves the page, at the paper's size and at the smallest."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from pllbm.plots.composition import composition
from pllbm.plots.counts import count_trace, joint_posterior, marginals
from pllbm.plots.enrichment import enrichment_bars, top_probability
from pllbm.plots.maps.strength_map import display_order, strength_map
from pllbm.plots.similarity import block_similarity, cluster_similarity, ward_order
from pllbm.plots.style import house_style, stamp

PAPER_SIZES = [287, 276, 222, 220, 212, 191, 170, 162, 162, 128, 112, 99, 90, 77, 69, 69, 49, 17, 5]


def figures(n_clusters, n_blocks):
    rng, clusters = np.random.default_rng(0), np.arange(1, n_clusters + 1)
    names = pd.Series([f"C{c} $\\LUAD_{{$" for c in clusters], clusters)
    logs = rng.normal(size=(n_clusters, 4)) @ rng.normal(size=(4, n_blocks))
    cells = pd.MultiIndex.from_product(
        [clusters, range(1, n_blocks + 1)], names=["cluster", "block"]
    )
    strengths = pd.DataFrame(
        {"strength": np.exp(logs.ravel()), "p_above_one": logs.ravel().clip(-1, 1) / 2 + 0.5}, cells
    )
    pairs = (
        n_clusters + rng.integers(min(n_clusters, 2), size=99),
        n_blocks + rng.integers(min(n_blocks, 5), size=99),
    )
    traces = pd.DataFrame(
        {
            "chain": 0,
            "iteration": range(99),
            "kept": True,
            "n_clusters": pairs[0],
            "n_blocks": pairs[1],
        }
    )
    counts = traces.value_counts(["n_clusters", "n_blocks"], True).reset_index(name="probability")
    q = rng.random(n_blocks - 1) ** 9 / 20
    tests = pd.DataFrame({"cluster": rng.choice(clusters, len(q)), "p": q, "q": q})
    tests = tests.assign(gene_set="Regulation of Transcription " * 3, size=201, mean_rank=496.7)
    scores = pd.DataFrame(
        {"cluster": clusters.repeat(1247), "p_top": rng.random(n_clusters * 1247) ** 20}
    )
    labels = pd.DataFrame(rng.integers(1, 30, (n_clusters, n_clusters)), clusters).add_prefix(
        "type "
    )
    rows, columns = (
        np.corrcoef(profiles) if min(profiles.shape) > 1 else np.full((1, 1), np.nan)
        for profiles in (logs, logs.T)
    )
    sizes = PAPER_SIZES[:n_clusters], rng.integers(1, 14, n_blocks)
    return {
        "joint": lambda: joint_posterior(counts),
        "marginals": lambda: marginals(
            dict.fromkeys(["joint", "assessor-only", "item-only"], counts)
        ),
        "trace": lambda: count_trace(traces, "n_blocks", n_blocks),
        "composition": lambda: composition(labels, names),
        "map": lambda: strength_map(strengths.reset_index(), *sizes, names),
        "clusters": lambda: cluster_similarity(rows, names),
        "blocks": lambda: block_similarity(columns),
        "bars": lambda: enrichment_bars(tests, names, 0.05),
        "top": lambda: top_probability(scores, names, 63),
    }


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("size", [(19, 259), (1, 1)])
@pytest.mark.parametrize("name", figures(1, 1))
def test_text_stays_apart_and_on_the_page(name, size, monkeypatch):
    drawn, draw = {}, Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            drawn[text] = Text.get_window_extent(text, renderer).padded(-0.5)

    with house_style():
        figure = figures(*size)[name]()
        stamp(figure, "a cohort, joint model. Chains disagree; the best is shown.")
        monkeypatch.setattr(Text, "draw", record)
        FigureCanvasAgg(figure).draw()
    assert [(a, b) for a, b in combinations(drawn, 2) if drawn[a].overlaps(drawn[b])] == []
    assert [
        text for text, box in drawn.items() if figure.bbox.count_contains(box.corners()) < 4
    ] == []


def test_orders_keep_like_with_like():
    kinds = np.arange(12) % 2
    order, ends = display_order(np.c_[kinds * 9 + np.arange(12) / 99, kinds], 2)
    assert (kinds[order].tolist(), ends.tolist()) == ([0] * 6 + [1] * 6, [6])
    assert np.count_nonzero(np.diff(kinds[ward_order(np.equal.outer(kinds, kinds) * 1.0)[0]])) == 1


@pytest.mark.parametrize("p_above_one", [0.0, 0.5, 1.0])
def test_a_lone_block_is_neither_above_nor_below(p_above_one):
    cell = pd.DataFrame([{"cluster": 1, "block": 1, "strength": 1.0, "p_above_one": p_above_one}])
    tiles = strength_map(cell, [9], [9], pd.Series(["C1"])).axes[0].collections[0]
    assert tiles.to_rgba(tiles.get_array()).ravel().tolist() == [1, 1, 1, 1]
