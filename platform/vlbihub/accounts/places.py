"""Where higher layers show their panels on the dashboard."""

from vlbihub.accounts.models import User
from vlbihub.core.panels import Place

DASHBOARD: Place[User] = Place()
