"""Rewording text for rankings of gene expression, whose assessors are samples and items genes."""

import re

# A word that is joined to another, or quoted, names a file, a model or an option, and must stay.
_GENERAL = re.compile(
    r"""(?<![-\w"'./])(?:([Aa])n )?([Aa]ssessor|[Ii]tem)(?=s?(?![-\w"]|\.\w))""",
)
_OF_EXPRESSION = {"assessor": "sample", "Assessor": "Sample", "item": "gene", "Item": "Gene"}


def has_general_words(text: str) -> bool:
    return bool(_GENERAL.search(text))


def of_expression(text: str) -> str:
    """The text with "sample" for each "assessor", and "gene" for each "item"."""
    return _GENERAL.sub(lambda found: f"{found[1] or ''} {_OF_EXPRESSION[found[2]]}".lstrip(), text)
