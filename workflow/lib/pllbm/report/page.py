"""`pllbm.write_report`."""

from base64 import b64encode
from collections.abc import Iterable
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from pllbm.plots.style import as_png
from pllbm.posterior.fit import Fit
from pllbm.posterior.wording import counts_in_words, fit_in_words
from pllbm.report.figures import FIGURES, plot
from pllbm.system.files import write_text
from pllbm.system.phrases import abbreviated_list
from pllbm.system.version import __version__

# The page lists this many groups, and this many members of each. The tables have them all.
_MOST_LISTED = 100


def write_report(fit: Fit, path: str | Path, chains: Iterable[int] | None = None) -> None:
    """Write one HTML file that needs no network. `chains` is as in `Fit.summary`."""
    summary = fit.summary(chains)
    content, pictures = summary.to_dict(), {name: as_png(plot(summary, name)) for name in FIGURES}
    assessors, consensus = summary.assessors, summary.consensus
    blocks = summary.items.sort_values("support", ascending=False, kind="stable").groupby("block")
    environment = Environment(
        loader=PackageLoader("pllbm", "report"), autoescape=True, undefined=StrictUndefined
    )
    page = environment.get_template("page.html").render(
        content,
        version=__version__,
        most=_MOST_LISTED,
        abbreviated_list=abbreviated_list,
        reading=str(fit.data).splitlines(),
        findings=counts_in_words(content) + fit_in_words(content),
        pictures={name: b64encode(png).decode() for name, png in pictures.items()},
        members=list(assessors.groupby("cluster")),
        rankings=dict(list(consensus.groupby("cluster"))),
        block_members=list(blocks),
        unsure=assessors[assessors["support"] < 0.9].nsmallest(10, "support"),
        every_chain=summary.agreement()["every_chain"].tolist(),
        checks=summary.predictive_check.groupby("statistic")["inside"].agg(["sum", "size"]),
    )
    write_text(page, path)
