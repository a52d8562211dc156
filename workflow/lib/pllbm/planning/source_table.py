"""The configuration's table of sources, to which a cohort refers as `source:NAME`."""

import re
from typing import Any

from pllbm.planning.cohort import COVARIATE_FILES
from pllbm.sources.locations import Source, source_locations
from pllbm.system.errors import InputError
from pllbm.system.phrases import abbreviated_list

_REFERENCE = "source:"
_SCHEME = re.compile(r"([A-Za-z][\w+.-]+)://")


def resolve_sources(settings: dict[str, Any], table: dict[str, Source]) -> None:
    """Put the table's entry in the place of each reference in one cohort's settings."""
    sets = settings["gene_sets"]
    places = [("", settings, key) for key in ("rankings", "items", "expression", *COVARIATE_FILES)]
    places += [("labels.", settings["labels"], "file"), ("gene_sets.", sets, "aliases")]
    places += [(f"{key}.", settings[key], "list") for key in ("samples", "genes")]
    for name, collection in sets["collections"].items():
        if isinstance(collection, dict) and "kegg_links" in collection:
            places += [(f"gene_sets.collections.{name}.", collection, key) for key in collection]
        else:
            places.append(("gene_sets.collections.", sets["collections"], name))
    for prefix, section, key in places:
        if key in section:
            try:
                section[key] = _resolved(section[key], table)
            except InputError as error:
                raise InputError(f"{prefix}{key}: {error}") from None


def _resolved(source: Source, table: dict[str, Source]) -> Source:
    if isinstance(source, str) and source.startswith(_REFERENCE):
        name = source.removeprefix(_REFERENCE).strip()
        if name not in table:
            known = abbreviated_list(table, 20) or "none"
            raise InputError(f"there is no entry {name!r} under sources, which has {known}")
        source = table[name]
    if (
        isinstance(source, str)
        and not source_locations(source)
        and (scheme := _SCHEME.match(source))
    ):
        raise InputError(
            f"{scheme[0]} cannot be downloaded; give an https, http or ftp URL, or a path"
        )
    return source
