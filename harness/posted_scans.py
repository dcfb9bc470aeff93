"""A session's stations and scans as the real-time API takes them."""

import numpy as np

from estimation.epochs import iso_text


def posted_stations(observed):
    return [
        {
            "name": s.name,
            "position_m": s.position_m.tolist(),
            "mount": s.mount,
            "axis_offset_m": s.axis_offset_m,
        }
        for s in observed.stations
    ]


def posted_scan(observed, number):
    observations, names = observed.observations, [station.name for station in observed.stations]
    rows = np.flatnonzero(observations.scan == number)
    source = observed.sources[observations.source[rows[0]]]
    return {
        "epoch": iso_text(observations.epoch[rows[0]]),
        "source": {
            "name": source.name,
            "right_ascension_deg": np.degrees(source.right_ascension_rad),
            "declination_deg": np.degrees(source.declination_rad),
        },
        "observations": [
            {
                "station1": names[observations.station[row, 0]],
                "station2": names[observations.station[row, 1]],
                "delay_s": observations.group_delay_s[row],
                "sigma_s": observations.group_delay_sigma_s[row],
                "ionosphere_s": observations.ionosphere_s[row],
                "ionosphere_sigma_s": observations.ionosphere_sigma_s[row],
            }
            for row in rows
        ],
        "stations": {
            names[observations.station[row, end]]: {
                key: getattr(observations, key)[row, end]
                for key in ("pressure_hpa", "temperature_c", "cable_s")
            }
            for row in rows
            for end in (0, 1)
        },
    }
