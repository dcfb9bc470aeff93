"""A session's stations and baselines on the map."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from frontend.plots import PALETTE, Figure, label, line, points, translucent
from frontend.world_map import longitude_latitude_deg, name_labels, world_map


def network_map(stations: Sequence[Mapping[str, Any]], baselines: Sequence[Sequence[Any]]) -> Figure:
    """A marker's area grows with the station's observations."""
    places = np.column_stack(longitude_latitude_deg(np.array([row["position_m"] for row in stations])))
    place_of = {row["name"]: place for row, place in zip(stations, places, strict=True)}
    gap = np.full(2, np.nan)
    ends = np.array([end for a, b, _ in baselines for end in (place_of[a], place_of[b], gap)])
    counts = np.array([row["n_observations"] for row in stations])
    names = [label(row["name"]) for row in stations]
    links = line(ends[:, 0], ends[:, 1], "Baselines", PALETTE[0], hoverinfo="skip")
    links["line"] = {"width": 0.8, "color": translucent(PALETTE[0], min(0.5, 0.08 + 4 / len(baselines)))}
    markers = points(
        places[:, 0],
        places[:, 1],
        "Stations",
        PALETTE[0],
        **name_labels(place_of, places),
        hovertext=[f"{name}<br>{count:,} observations" for name, count in zip(names, counts, strict=True)],
        hoverinfo="text",
        cliponaxis=False,
    )
    markers["marker"] |= {"size": 5 + 7 * np.sqrt(counts / counts.max()), "opacity": 1}
    return world_map([links, markers])
