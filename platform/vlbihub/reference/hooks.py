from vlbihub.core.extensions import (
    NAVIGATION,
    SOLUTION_PANELS,
    SOLVE_INPUTS,
    NavigationEntry,
    Panel,
    SolveInput,
)
from vlbihub.core.pages import Request
from vlbihub.reference import selection
from vlbihub.solutions.models import Solution

NAVIGATION.add(NavigationEntry("Data", "Reference data", "reference:list"))
SOLVE_INPUTS.add(SolveInput("library", selection.select, selection.load))


@SOLUTION_PANELS.add
def _files_used(_request: Request, solution: Solution) -> Panel | None:
    files = selection.files_with(solution.session, solution.inputs.get("library", []))
    return Panel("reference/used.html", {"files": files}) if files else None
