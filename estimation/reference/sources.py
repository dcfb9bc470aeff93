"""Finding a session's sources in a catalogue."""

from collections.abc import Sequence

import erfa
import numpy as np

from estimation.formats.icrf import SourceCatalogue
from estimation.formats.session_records import Source
from estimation.reference import kinds
from estimation.reference.library import ReferenceFile
from estimation.reference.lookup import Lookup, nearest
from estimation.units import RAD_PER_MAS

# The components of a gravitational lens, which are sources of their own, stand 300 mas apart.
_SAME_SOURCE_RAD = 100 * RAD_PER_MAS
# One source's IVS name may be the IERS designation of a neighbour.
_SAME_NAME_RAD = 30_000 * RAD_PER_MAS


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
    """By name, by the name tables' translation, and then by position."""
    row_of = {name: row for row, name in enumerate(catalogue.names)}
    directions = erfa.s2c(*catalogue.position_rad.T)
    rows, tables_used = {}, []
    for source in sources:
        direction = erfa.s2c(source.right_ascension_rad, source.declination_rad)
        row = row_of.get(source.name)
        if row is not None and np.linalg.norm(directions[row] - direction) < _SAME_NAME_RAD:
            rows[source.name] = row
            continue
        tables = lookup.library.newest_first(kinds.SOURCE_NAMES)
        translation = next(
            ((file, names[source.name]) for file, names in tables if source.name in names), None
        )
        if translation and translation[1] != source.name and translation[1] in row_of:
            rows[source.name] = row_of[translation[1]]
            tables_used.append(translation[0])
        elif (row := nearest(directions, direction, _SAME_SOURCE_RAD)) is not None:
            rows[source.name] = row
    return rows, tables_used
