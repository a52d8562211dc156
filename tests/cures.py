"""Doing what a refusal advises."""

import re

from pllbm import InputError

# A cure after such words is one of several, of which the user picks the one that fits the file.
CONDITION = re.compile(r"\b(if|for|or|choose|pick|such as|to (read|keep|leave|insist))\b", re.I)
VALUE = r"""(?:'[^']*'|"[^"]*"|\[(?:'[^']*'|"[^"]*"|[^\]])*\]|True|False|\d+)"""
SPELT = re.compile(rf"\b(\w+={VALUE}(?:, \w+={VALUE})*)")
REPEATABLE = ("drop_columns", "blank", "where")
MOST_REFUSALS = 50


def advice(message):
    """Each set of options that a message spells for Python, and whether it has a condition."""
    parts = SPELT.split(message.partition("Even with ")[0])
    for before, text in zip(parts[::2], parts[1::2], strict=False):
        yield eval(f"dict({text})"), bool(CONDITION.search(re.split(r"[.;] ", before)[-1]))


def advised(message):
    return [cure for cure, _ in advice(message)]


def follow_advice(read, options, is_right, is_true=lambda cure: False, earlier=()):
    """Whether `read` gives the right result, at once or by the cures that its refusals advise.

    Every cure is followed through any further refusals, and must end in a reading. Of those with a
    condition, one that is false of the file may give a wrong result. The right one must come from
    each cure with no condition, and from each that `is_true` knows to hold.
    """
    try:
        return is_right(read(**options))
    except InputError as error:
        message = str(error)
    story = f"with {options}: {message}"
    assert options not in earlier, f"a cure leads in a circle, {story}"
    assert len(earlier) < MOST_REFUSALS, f"the refusals do not end, {story}"
    assert advised(message), f"a dead end, {story}"
    outcomes = []
    for cure, has_condition in advice(message):
        added = {
            name: list(dict.fromkeys([*options[name], *cure[name]]))
            for name in REPEATABLE
            if name in options and name in cure
        }
        cured = options | cure | added
        is_cured = follow_advice(read, cured, is_right, is_true, (*earlier, options))
        outcomes.append((is_cured, is_true(cure) or not has_condition))
    return any(right for right, _ in outcomes) and all(right for right, due in outcomes if due)


def completed(orderings, items, unranked):
    """As sets. To leave out the items that rank below is the same as to tie them last."""
    result = []
    for ordering in orderings:
        places = [frozenset([place] if isinstance(place, str) else place) for place in ordering]
        rest = frozenset(items).difference(*places)
        result.append(places + [rest] * (bool(rest) and unranked == "below"))
    return result


def holds(data, orderings):
    got, wanted = (completed(o, data.items, data.unranked) for o in (data.orderings(), orderings))
    return got == wanted
