from vlbihub.core.extensions import (
    DEMO_STEPS,
    NAVIGATION,
    SESSION_STORED,
    SOLUTION_PANELS,
    SOLVE_INPUTS,
    NavigationEntry,
    Panel,
    SolveInput,
)
from vlbihub.core.pages import Request
from vlbihub.demo.building import Demo
from vlbihub.reference import selection
from vlbihub.reference.store import add_file
from vlbihub.solutions.models import Solution

NAVIGATION.add(NavigationEntry("Data", "Reference data", "reference:list"))
SESSION_STORED.add(selection.store_footprint)
SOLVE_INPUTS.add(SolveInput("library", selection.select, selection.load))


@SOLUTION_PANELS.add
def _files_used(_request: Request, solution: Solution) -> Panel | None:
    files = selection.files_with(solution.session, solution.inputs.get("library", []))
    return Panel("reference/used.html", {"files": files}) if files else None


@DEMO_STEPS.add
def _demonstrate(demo: Demo) -> None:
    """A name table changes no delay, so the solutions stay current."""
    names = sorted({name for session in demo.sessions for name in session.stations})
    rows = (f" {index:02} {name:<8} --------- ---- simulated\n" for index, name in enumerate(names))
    text = "* ns-codes of the simulated network\n" + "".join(rows)
    add_file(demo.project, "simulated-stations.txt", text.encode(), demo.author)
