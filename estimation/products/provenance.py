"""What every standard product says about where it comes from."""

from importlib.metadata import version

from estimation.filters.estimators import ESTIMATORS
from estimation.session.solution import Solution


def software() -> str:
    return f"vlbihub {version('vlbihub')}"


def file_reference(solution: Solution, output: str) -> dict[str, str]:
    return {
        "DESCRIPTION": f"VLBI session solution, by {ESTIMATORS[solution.estimator].phrase}",
        "OUTPUT": output,
        "SOFTWARE": software(),
        "INPUT": f"VLBI session {solution.session}",
    }


def model_lines(solution: Solution) -> list[str]:
    warnings = [f"POOR SOLUTION: {reason}" for reason in solution.poor_because]
    return warnings + [f"{model}: {origin}" for model, origin in solution.models.items()]
