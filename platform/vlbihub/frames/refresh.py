"""Keeping frames current: at once when a session is solved, and thoroughly at night."""

from vlbihub.frames.computing import is_out_of_date, request_frame
from vlbihub.jobs.models import Job
from vlbihub.projects.models import Project
from vlbihub.solutions.models import Solution


def refresh_frames(project: Project) -> list[Job]:
    """Queue a full run of each frame whose input has changed, or that was only filtered forward."""
    return [
        request_frame(frame, batch=True)
        for frame in project.frames.filter(keep_current=True)
        if frame.summary.get("n_updates") or is_out_of_date(frame)
    ]


def after_solution(solution: Solution) -> None:
    """Only a session that extends a frame is added at once, or reprocessing would rerun it each time."""
    frames = solution.project.frames.filter(keep_current=True, estimator=solution.estimator, version__gt=0)
    for frame in frames.filter(solution_label__in=["", solution.label]):
        if not solution.poor_because and f"{solution.session.end:%Y-%m-%dT%H:%M}" > frame.summary["end"]:
            request_frame(frame, update=True, batch=True)
