"""All that the command line writes beside a stored fit or ensemble."""

from pathlib import Path
from typing import Any

from pllbm.bootstrap.summary import EnsembleSummary
from pllbm.draws.summary import view_of
from pllbm.genomics.block_sets import over_represented
from pllbm.genomics.gene_sets import GeneSet
from pllbm.posterior.summary import Summary
from pllbm.report.page import write_page
from pllbm.report.workbook import write_workbook
from pllbm.storage.folder import check_paths
from pllbm.storage.names import BLOCK_SETS, KINDS, REPORT, WORKBOOK
from pllbm.system.files import write_table

_OWN_HEADER = b"block\tcollection\tgene_set\t"


def check_labels_are_kept(labels: Path | None, folder: Path) -> None:
    """Refuse a file of labels that a result would replace."""
    if labels is not None:
        check_paths(folder, [folder / name for kind in KINDS for name in kind.files(0)], [labels])


def write_outputs(
    summary: Summary | EnsembleSummary,
    folder: Path,
    labels: Any = None,
    sets: list[GeneSet] | None = None,
) -> str:
    """Write the summary's tables, its workbook and its report. Returns the words to print."""
    summary.save(folder, overwrite=True)
    sheets, of_sets = view_of(summary).sheets(), folder / f"{BLOCK_SETS}.tsv"
    if sets:
        sheets[BLOCK_SETS] = over_represented(summary.items, sets)
        write_table(sheets[BLOCK_SETS], of_sets)
    elif of_sets.is_file() and of_sets.read_bytes().startswith(_OWN_HEADER):
        # It may be of other blocks.
        of_sets.unlink()
    write_workbook(sheets, folder / WORKBOOK)
    write_page(summary, folder / REPORT, labels, sheets.get(BLOCK_SETS))
    return f"{summary}\nWritten to {folder}. Open {folder / REPORT} in a browser."
