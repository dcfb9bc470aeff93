"""The Earth orientation that a solution depends on: some days' rows, and not a file that changes daily."""

from typing import Any

from estimation.epochs import from_datetime, to_mjd
from estimation.errors import InputError
from estimation.reference.eop_table import EopTable
from estimation.session.settings import Settings
from vlbihub.reference.selection import eop_table_for
from vlbihub.sessions.models import Session


def select(session: Session, settings: Settings) -> list[dict[str, Any]]:
    """Today's rows, unless the session was solved with rows that are as good. Then it is those."""
    try:
        today = eop_table_for(session)
    except InputError:
        return []  # The session is at fault, and its job will report that.
    first_mjd, last_mjd = (float(to_mjd(from_datetime(each))) for each in (session.start, session.end))
    earlier = session.solutions.filter(inputs__has_key="eop").order_by("-pk")
    for selection in earlier.values_list("inputs__eop", flat=True):
        if load(session, selection).is_as_good_as(today, first_mjd, last_mjd):
            return list(selection)
    return [today.as_json()]


def load(session: Session, selection: list[Any]) -> EopTable:
    return EopTable.from_json(selection[0])
