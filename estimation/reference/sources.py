"""Finding a session's sources in a catalogue."""

from collections.abc import Sequence

import erfa

from estimation.formats.catalogues.icrf import SourceCatalogue
from estimation.formats.sessions.records import Source
from estimation.reference import kinds
from estimation.reference.library import ReferenceFile
from estimation.reference.lookup import Lookup, nearest
from estimation.units import RAD_PER_MAS

# The components of a gravitational lens, which are sources of their own, stand 300 mas apart.
_SAME_SOURCE_RAD = 100 * RAD_PER_MAS


def catalogue_rows(
    lookup: Lookup, sources: Sequence[Source]
) -> tuple[SourceCatalogue, dict[str, int]] | None:
    """The catalogue that has the most of the sources, the newest of equals, and their rows in it."""
    candidates = [
        (file, catalogue, *_matches(lookup, catalogue, sources))
        for file, catalogue in lookup.library.newest_first(kinds.SOURCES)
    ]
    candidates = [candidate for candidate in candidates if candidate[2]]
    if not candidates:
        return None
    file, catalogue, rows, name_tables = max(candidates, key=lambda candidate: len(candidate[2]))
    lookup.note("source_catalogue", file)
    for table in name_tables:
        lookup.note("source_names", table)
    return catalogue, rows


def _matches(
    lookup: Lookup, catalogue: SourceCatalogue, sources: Sequence[Source]
) -> tuple[dict[str, int], list[ReferenceFile]]:
    """By name, as the tables translate it, and failing that by position.

    A name outweighs the header's position, which some converters got wrong by degrees.
    """
    row_of = {name: row for row, name in enumerate(catalogue.names)}
    directions = erfa.s2c(*catalogue.position_rad.T)
    rows, tables_used = {}, []
    for source in sources:
        tables = lookup.library.newest_first(kinds.SOURCE_NAMES)
        translations = ((file, names[source.name]) for file, names in tables if source.name in names)
        table, designation = next(translations, (None, source.name))
        direction = erfa.s2c(source.right_ascension_rad, source.declination_rad)
        if designation in row_of:
            rows[source.name] = row_of[designation]
            tables_used += [table] if table and designation != source.name else []
        elif (row := nearest(directions, direction, _SAME_SOURCE_RAD)) is not None:
            rows[source.name] = row
    return rows, tables_used
