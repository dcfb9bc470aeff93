"""A solution's files as its project hands them out: with its agency, the session's code and the comments."""

from dataclasses import replace

from estimation.errors import InputError
from estimation.products.outputs import OUTPUT_FILES, output_text
from estimation.products.producer import LONGEST_INTENSIVE_HOURS, Producer, ivs_names
from estimation.products.report import Comment, Report, analysis_report
from estimation.products.report_text import report_text
from estimation.session.solution import Solution as Result
from vlbihub.projects.models import Project
from vlbihub.sessions.models import Session
from vlbihub.solutions.models import Solution

EDITED_DATABASE = "vgosdb.tgz"
FILE_NAMES = (*OUTPUT_FILES, EDITED_DATABASE)


def producer_of(project: Project) -> Producer:
    """Without a name of its own, a series is named after the year in which its project began."""
    agency = project.agency or Producer.agency
    name = project.solution_name or f"{agency.lower()}{project.created_at.year}a"
    return Producer(agency, project.contact, name)


def file_names(session: Session) -> list[str]:
    """Those that are offered for its solutions."""
    wrong_eop = "eop.eoxy" if session.hours <= LONGEST_INTENSIVE_HOURS else "eop.eopi"
    unfit = {wrong_eop, *([] if session.format == "vgosdb" else [EDITED_DATABASE])}
    return [name for name in FILE_NAMES if name not in unfit]


def labelled(solution: Solution) -> Result:
    """A master file can come after the solution, and is no reason to solve again."""
    session, result = solution.session, solution.result()
    dropped = tuple(session.dropped_stations)
    identifiers = replace(result.identifiers, session_type=session.type, dropped_stations=dropped)
    return replace(result, session_code=session.code or result.session_code, identifiers=identifiers)


def report_of(solution: Solution) -> Report:
    rows = solution.session.comments.select_related("author")
    comments = [Comment(str(row.author or ""), row.text) for row in rows]
    return analysis_report(labelled(solution), producer_of(solution.project), comments)


def file_content(solution: Solution, name: str) -> str | bytes:
    if name == EDITED_DATABASE:
        return _edited_database(solution)
    if name == "report.txt":
        return report_text(report_of(solution))
    return output_text(name, labelled(solution), producer_of(solution.project))


def submitted_name(solution: Solution, name: str) -> str | None:
    """The IVS's name for a file, once the project has an agency."""
    if name == EDITED_DATABASE:
        return f"{solution.session.name}.tgz"
    project = solution.project
    return ivs_names(labelled(solution), producer_of(project)).get(name) if project.agency else None


def _edited_database(solution: Solution) -> bytes:
    # These import SciPy's file formats, which no other page needs.
    from estimation.formats.sessions.vgosdb.writing.original import Original
    from estimation.products.edited_database import edited_database

    if solution.session.format != "vgosdb":
        raise InputError("Only a vgosDB can be written as an edited database.")
    with solution.session.pieces().open() as stream:
        return edited_database(Original.from_stream(stream), solution.result(), producer_of(solution.project))
