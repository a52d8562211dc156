from pllbm.data.rankings import packed
from pllbm.diagnostics.anchor_acceptance import matched_state_acceptance


def test_rules_are_compared_at_low_middle_and_high_counts(planted_fit):
    table = matched_state_acceptance(
        packed(planted_fit.data), planted_fit.options, planted_fit._chains
    )
    table = table.set_index("state")
    assert table["n_blocks"].tolist()[:3] == [4, 4, planted_fit.n_blocks.max()]
    assert table.loc["pooled", "attempts"] == 1500
    # A draw with spare blocks has merges to accept, which informed anchors find.
    assert table.loc["high", "informed"] > table.loc["high", "uniform"]
