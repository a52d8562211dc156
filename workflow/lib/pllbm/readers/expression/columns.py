"""Which columns of an expression matrix hold values, and which only describe the genes."""

import logging
from itertools import pairwise

from pllbm.readers.expression.cells import is_text
from pllbm.readers.expression.name_column import holds_ids
from pllbm.readers.grid.columns import any_case, named_columns
from pllbm.readers.grid.row import Row
from pllbm.readers.numbers import MISSING
from pllbm.readers.options import Reading
from pllbm.system.advice import cure
from pllbm.system.phrases import abbreviated_list

logger = logging.getLogger(__name__)


# Columns that describe a gene, as GCT, cBioPortal, featureCounts and HOMER put beside the samples.
_ABOUT_GENES = any_case(
    r"(gene|hugo|transcript|probe|locus(link)?)[ _.]?(ids?|name|symbol|length|(bio)?type)"
    r"|name|description|entrez.*|symbol|seqnames|copies|(num|n)[ _.]?exons|gweight|gorder"
    r"|(gene[ _.]?)?(chr(om(osome)?)?([ _.]name)?|strand|width|(start|end)([ _.]?pos(ition)?)?)"
    r"|(eff(ective)?[ _.]?)?length|gc([ _.]?content)?|total|sum|mean|average|variance"
)
# The results of a test, from DESeq2, limma, edgeR and Cuffdiff.
_P_VALUE = any_case(r"padj|fdr|(.*[ _.])?[pq][ _.-]?val(ue)?")
_STATISTICS = any_case(
    r"basemean|aveexpr|logcpm|log2?(fc|foldchange)|lfcse|stat|.*detection.*"
    r"|.+_(conf_(lo|hi)|count_(variance|uncertainty_var|dispersion_var))"
)
# Without p-values beside them, these may be the values to rank by.
_CONTRASTS = any_case(r"(.*[ _.])?(log2?[ _.]?(fc|fold[ _.]?change)|t[ _.-]stat(istic)?)")
# Samples may have these names, so each counts only after its neighbour from limma or edgeR.
_SHORT_STATISTICS = {
    *(("AveExpr", "t"), ("AveExpr", "F"), ("adj.P.Val", "B"), ("logCPM", "F"), ("logCPM", "LR"))
}


def value_columns(
    header: Row, rows: list[Row], numeric: set[int], names: int, reading: Reading, n_about: int
) -> list[int]:
    width = len(header.cells)
    dropped = {names, *named_columns(reading.drop_columns, header, width)}
    if reading.columns:
        return [at for at in named_columns(reading.columns, header, width) if at not in dropped]
    margin = width - len(header.filled) if n_about else 0
    first = max(names, margin + n_about) + 1
    columns = [at for at in range(width) if at not in dropped]
    headed, first_numeric = _headed_as_no_samples(header.cells), min(numeric, default=0)
    about = {
        at for at in columns if at in headed or _describes(at, rows, at in numeric, first_numeric)
    }
    values = [at for at in columns if at >= first and at not in about]
    before = [
        at for at in columns if at < names and at not in about and not holds_ids(header, rows, at)
    ]
    # The names may also come after the samples.
    if len(before) > len(values) and not n_about:
        values = before + values
    # A column about the genes is unexpected among the samples, so it gets a warning.
    if later := [header.cells[at] for at in sorted(about) if values and at > values[0]]:
        logger.warning(f"{header.place}: left out {abbreviated_list(later)}, as no sample's values")
    _warn_of_whole_numbers(header, rows, values)
    return values


def _headed_as_no_samples(headings: list[str]) -> set[int]:
    patterns = [_ABOUT_GENES, _STATISTICS, _P_VALUE]
    patterns += [_CONTRASTS] * any(map(_P_VALUE.fullmatch, headings))
    return {
        at
        for at, (before, heading) in enumerate(pairwise(["", *headings]))
        if any(pattern.fullmatch(heading) for pattern in patterns)
        or (before, heading) in _SHORT_STATISTICS
        or heading.lower() in ("age", "batch", "time")
    }


def _warn_of_whole_numbers(header: Row, rows: list[Row], columns: list[int]) -> None:
    """Warn of a few columns of large integers among fractions: likely lengths, positions or ids."""
    whole = [
        at
        for at in columns
        if all(row.cell(at).isdecimal() for row in rows)
        and any(len(row.cell(at)) > 2 for row in rows)
    ]
    n_counts = sum(all(row.cell(at).isdecimal() for row in rows) for at in columns)
    if whole and len(rows) > 2 and 2 * n_counts < len(columns):
        names = [header.cells[at] for at in whole]
        logger.warning(
            f"{header.place}: {abbreviated_list(names)} has whole numbers, unlike the others. "
            f"If it is no sample, give {cure(drop_columns=names[:5])}"
        )


def _describes(column: int, rows: list[Row], has_numbers: bool, first_numeric: int) -> bool:
    """Whether a column describes the genes, by holding mostly text or only strand signs."""
    if has_numbers and column > first_numeric:
        return False
    cells = [cell for row in rows if (cell := row.cell(column)).lower() not in MISSING]
    # After the values have begun, a lone word is likelier a faulty value.
    least = 1 if column < first_numeric else 2
    are_signs = len(cells) > 1 and set(cells) <= {"+", "-"}
    return are_signs or sum(map(is_text, cells)) >= max(least, len(cells) // 2 + 1)
