"""Where higher layers show their panels on a solution's page, and their actions in the list of sessions."""

from vlbihub.accounts.models import User
from vlbihub.core.panels import Place
from vlbihub.solutions.models import Solution

SOLUTION_PAGE: Place[Solution] = Place()
SESSION_ACTIONS: Place[User] = Place()
"""Within the form for the ticked rows of the list of sessions, which `session_list.ticked_sessions` reads."""
