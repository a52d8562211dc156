"""All that the command line writes beside a stored fit."""

from collections.abc import Iterable
from pathlib import Path

from pllbm.posterior.fit import Fit
from pllbm.report.page import write_report
from pllbm.report.workbook import write_workbook


def write_outputs(fit: Fit, folder: Path, chains: Iterable[int] | None = None) -> str:
    """Returns the words to print."""
    summary, page = fit.summary(chains), folder / "report.html"
    summary.save(folder)
    write_workbook(summary, folder / "tables.xlsx")
    write_report(fit, page, chains)
    return f"{summary}\nWritten to {folder}. Open {page} in a browser."
