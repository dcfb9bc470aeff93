"""Where higher layers show their panels on a session's page."""

from vlbihub.core.panels import Place
from vlbihub.sessions.models import Session

SESSION_SOLUTIONS: Place[Session] = Place()
"""At the top of the page."""
SESSION_PAGE: Place[Session] = Place()
