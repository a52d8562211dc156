"""Rules that the caches and the workflow rely on."""

import ast

import pytest

from pllbm.system.dependencies import source_files
from support import ROOT

PACKAGE = ROOT / "workflow" / "lib" / "pllbm"
LAYERS = [
    "data",
    "model",
    "sampler",
    "posterior",
    "genomics",
    "sources",
    "simulation",
    "plots",
    "report",
    "benchmark",
    "pipeline",
]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield "." * node.level + (node.module or ""), [alias.name for alias in node.names]
        elif isinstance(node, ast.Import):
            yield from ((alias.name, []) for alias in node.names)


def test_every_import_of_the_package_is_one_that_source_files_can_follow():
    for path in PACKAGE.rglob("*.py"):
        for module, names in imports(path):
            assert not module.startswith((".", "snakemake")), path
            if module.startswith("pllbm") and names != ["__version__"]:
                assert PACKAGE.parent / f"{module.replace('.', '/')}.py" in source_files(path), path


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_imports_run_one_way(layer):
    used = {
        file.parent.name for path in (PACKAGE / layer).glob("*.py") for file in source_files(path)
    }
    assert used.isdisjoint(LAYERS[LAYERS.index(layer) + 1 :])
