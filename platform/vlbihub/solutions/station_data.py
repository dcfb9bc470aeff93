"""The tab of a solution's page that shows what the stations recorded."""

from functools import lru_cache

from estimation.session.decisions import cable_decision
from estimation.session.solution import Solution as Result
from estimation.session.station_data import Readings, SolvedSession, StationData
from frontend.figures.station_data import READINGS, ionosphere_figure, readings_figure, sky_figure
from vlbihub.core.pages import Request
from vlbihub.editing.models import CABLE_FACTORS, Kind
from vlbihub.editing.net_effect import as_edits, current_effect
from vlbihub.solutions.models import Solution

_CABLE_STATES = {1.0: ("applied", "good"), 0.0: ("not applied", "warn"), -1.0: ("reversed", "warn")}
_CABLE_BUTTONS = {
    Kind.APPLY_CABLE: "Apply as recorded",
    Kind.IGNORE_CABLE: "Do not apply",
    Kind.REVERSE_CABLE: "Reverse the sign",
}


def solved_session(solution: Solution) -> SolvedSession:
    """Of a solution that is done. The last few are cached, since a large file takes a second to read."""
    return _read(solution, solution.key)


@lru_cache(maxsize=2)
def _read(solution: Solution, key: str) -> SolvedSession:
    return SolvedSession.of(solution.session.read(), solution.result())


def tab_context(request: Request, solution: Solution, result: Result) -> dict[str, object]:
    solved = solved_session(solution)
    name = request.GET["station"] if request.GET.get("station") in solved.names else ""
    if name:
        return {"stations": solved.names, "station": name, **_one_station(solution, solved, name)}
    quantity = request.GET["quantity"] if request.GET.get("quantity") in READINGS else "cable_ps"
    tiles = [
        {
            "name": data.name,
            "state": _state(data, quantity),
            "figure": readings_figure(data, quantity, result, small=True),
        }
        for data in map(solved.station, solved.names)
    ]
    return {"stations": solved.names, "quantities": READINGS, "quantity": quantity, "tiles": tiles}


def _one_station(solution: Solution, solved: SolvedSession, name: str) -> dict[str, object]:
    data, result, edits = solved.station(name), solved.result, as_edits(current_effect(solution.session))
    decided = cable_decision(result.decisions, name)
    return {
        "readings": {
            quantity: {"state": _state(data, quantity), "figure": readings_figure(data, quantity, result)}
            for quantity in READINGS
        },
        "has_cable": data.has_cable,
        "cable_decision": decided and decided[1].text,
        "cable_buttons": [
            (kind, title, CABLE_FACTORS[kind] == edits.cable_factors.get(name))
            for kind, title in _CABLE_BUTTONS.items()
        ],
        "weather_is_ignored": name in edits.ignored_weather,
        "station_findings": [finding for finding in result.findings if finding.subject == name],
        "ionosphere": ionosphere_figure(solved, name),
        "sky": sky_figure(data),
    }


def _state(data: StationData, quantity: str) -> tuple[str, str] | None:
    """The words and the tone of a badge, if there is something to say."""
    if not data.n_used.any():
        return "station not used", "warn"
    if quantity == "cable_ps":
        return _CABLE_STATES[data.cable_factor] if data.has_cable else None
    readings: Readings = getattr(data, quantity)
    n_replaced = int(readings.replaced.sum())
    return (f"replaced in {n_replaced:,} scan{'s' * (n_replaced > 1)}", "warn") if n_replaced else None
