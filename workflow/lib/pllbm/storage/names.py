"""The two kinds of stored result, and the names of their files."""

from typing import NamedTuple


class Kind(NamedTuple):
    name: str  # as `summary.json` gives it
    noun: str
    part: str  # what each file of draws holds
    tables: tuple[str, ...]

    @property
    def manifest(self) -> str:
        return f"{self.noun}.json"

    def part_file(self, number: int | str) -> str:
        return f"{self.part}_{number}.h5"

    def files(self, n_parts: int) -> list[str]:
        """Every file that a result of this kind may write or remove."""
        shared = [*(kind.manifest for kind in KINDS), RANKINGS, SUMMARY, REPORT, WORKBOOK]
        tables = [f"{table}.tsv" for table in (*self.tables, *FACTOR_TABLES, BLOCK_SETS)]
        tables += [f"{REPLICATION}.tsv"] * (self is ENSEMBLE)
        return [*shared, *tables, *map(self.part_file, range(n_parts))]


# A result of the factor model adds those of these that it has.
FACTOR_TABLES = ("factor_assessors", "factor_items", "factor_effects", "factor_scores")
# Gene sets add this one.
BLOCK_SETS = "block_sets"
# So does a comparison of two halves.
REPLICATION = "replication"
_OF_FIT = ("assessors", "items", "strengths", "counts", "agreement", "consensus")
_OF_ENSEMBLE = ("assessors", "items", "clusters", "blocks", "consensus", "branches", "levels")
FIT = Kind("posterior", "fit", "chain", (*_OF_FIT, "worths", "beats", "markers"))
ENSEMBLE = Kind("ensemble", "ensemble", "member", (*_OF_ENSEMBLE, "worths", "beats", "markers"))
KINDS = (FIT, ENSEMBLE)
RANKINGS, SUMMARY, REPORT, WORKBOOK = "rankings.h5", "summary.json", "report.html", "tables.xlsx"
