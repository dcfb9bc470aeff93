"""The arrays of external series: storing them, and joining an instrument's files into one series."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from estimation.arrays import Floats
from estimation.codec import from_bytes, to_bytes
from estimation.epochs import to_datetime
from estimation.formats.troposphere.records import Site
from estimation.series.colocation import Weather, are_apart, wet_delay
from estimation.series.sampling import joined
from estimation.timeseries import Series
from vlbihub.external.models import ExternalFile, ExternalSeries, StoredSite, Technique


@dataclass(frozen=True)
class Instrument:
    """The rows that share a label and a site, newest file first."""

    label: str
    code: str
    technique: str
    rows: tuple[ExternalSeries, ...]

    def name_at(self, station: str) -> str:
        return self.label if self.code in ("", station) else f"{self.label} {self.code}"

    def site(self) -> Site:
        """Where files overlap, the newer one counts."""
        contents = dict(StoredSite.objects.filter(series__in=self.rows).values_list("pk", "content"))
        sites = [from_bytes(Site, bytes(contents[row.pk])) for row in self.rows if row.pk in contents]
        keys = dict.fromkeys(key for site in sites for key in site.series)
        series = {key: joined(site.series[key] for site in sites if key in site.series) for key in keys}
        position_m = next((row.position for row in self.rows if row.position_m), None)
        return Site(self.code, position_m, series, sites[0].barometer_height_m if sites else None)


def store_sites(file: ExternalFile, sites: Iterable[Site]) -> None:
    filled = [site for site in sites if site.series]
    rows = ExternalSeries.objects.bulk_create(
        ExternalSeries(
            file=file,
            site=site.name,
            position_m=None if site.position_m is None else site.position_m.tolist(),
            quantities=list(site.series),
            start=to_datetime(min(series.epoch[0] for series in site.series.values())),
            end=to_datetime(max(series.epoch[-1] for series in site.series.values())),
            n_epochs=len(next(iter(site.series.values())).epoch),
        )
        for site in filled
    )
    StoredSite.objects.bulk_create(
        StoredSite(series=row, content=to_bytes(site)) for row, site in zip(rows, filled, strict=True)
    )


def instruments(rows: Iterable[ExternalSeries]) -> list[Instrument]:
    """In the order in which they are preferred as a reference."""
    groups: dict[tuple[str, str], list[ExternalSeries]] = {}
    places_m: dict[tuple[str, str], Floats | None] = {}
    for row in sorted(rows, key=lambda row: -row.file_id):
        key, count = (row.file.label, row.code), 1
        # Two sites that are far apart stay two, though they have one name.
        while are_apart(places_m.get(key), row.position):
            count += 1
            key = (f"{row.file.label} ({count})", row.code)
        if places_m.get(key) is None:
            places_m[key] = row.position
        groups.setdefault(key, []).append(row)
    found = [Instrument(*key, group[0].file.technique, tuple(group)) for key, group in groups.items()]
    return sorted(found, key=lambda one: (Technique.values.index(one.technique), one.label, one.code))


def on_station_terms(
    colocated: Sequence[Instrument], vlbi: Weather | None
) -> list[tuple[dict[str, Series], list[str]]]:
    """Each instrument's series with `zwd_mm` derived, and notes on how. They share their weather."""
    sites = [instrument.site() for instrument in colocated]
    weather = [Weather.at(instrument.label, site) for instrument, site in zip(colocated, sites, strict=True)]
    results = []
    for index, site in enumerate(sites):
        zwd_mm, notes = wet_delay(site, vlbi, weather[:index] + weather[index + 1 :])
        results.append(({**site.series, "zwd_mm": zwd_mm}, notes))
    return results
