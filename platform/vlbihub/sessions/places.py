"""Where higher layers show their panels on a session's page."""

from vlbihub.core.panels import Place
from vlbihub.sessions.models import Session

SESSION_PAGE: Place[Session] = Place()
