"""The stage that writes the report of a cohort's fit, or of its ensemble."""

from pathlib import Path
from typing import Any

from pllbm.bootstrap.results import load
from pllbm.report.page import write_page
from pllbm.system.files import read_stored_table


def report_cohort(
    folder: Path, cut: dict[str, Any], labels: Path, label_heading: str, page: Path
) -> None:
    table = read_stored_table(labels, as_text=True).drop(columns="assessor")
    table = table.dropna(axis=1, how="all")
    summary = load(folder).summary(**cut)
    write_page(summary, page, table.rename(columns={"label": label_heading}))
    print(f"A report is ready: {page}", flush=True)
