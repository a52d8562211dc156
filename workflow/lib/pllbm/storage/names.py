"""The names of the files in a stored fit, and in a stored ensemble."""

MANIFEST = "fit.json"
ENSEMBLE_MANIFEST = "ensemble.json"
RANKINGS = "rankings.h5"
FIT_TABLES = ("assessors", "items", "strengths", "counts", "agreement", "consensus")
ENSEMBLE_TABLES = ("assessors", "items", "clusters", "blocks", "consensus", "branches", "levels")
SHARED_FILES = (MANIFEST, ENSEMBLE_MANIFEST, RANKINGS, "summary.json", "report.html", "tables.xlsx")
