"""Rules for the source tree, some of which the caches and the workflow rely on."""

import ast
import re
import tomllib
from collections import Counter

from pllbm.system.dependencies import source_files
from support import ROOT

PACKAGE = ROOT / "workflow" / "lib" / "pllbm"
MOST_FILES_IN_A_FOLDER = 15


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


def test_no_folder_has_too_many_files_in_a_row():
    files = [*(ROOT / "workflow").rglob("*.py"), *(ROOT / "tests").rglob("*.py")]
    sizes = Counter(file.parent for file in files if file.name != "__init__.py")
    assert [folder for folder in sizes if sizes[folder] > MOST_FILES_IN_A_FOLDER] == []


def test_the_contributors_map_lists_every_folder_in_the_order_of_the_imports():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())
    layers = re.findall(
        r"\w+", " ".join(settings["tool"]["importlinter"]["contracts"][0]["layers"])
    )
    mapped = re.findall(r"^\| `(\w+)/` \|", (ROOT / "CONTRIBUTING.md").read_text(), re.MULTILINE)
    assert mapped == [name for name in layers if (PACKAGE / name).is_dir()]
