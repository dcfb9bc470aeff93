"""Where higher layers show their panels."""

from vlbihub.accounts.models import User
from vlbihub.core.panels import Place

DASHBOARD: Place[User] = Place()
EVERY_PAGE: Place[User] = Place()
"""Above the heading. Its panels cost every page their queries."""
FIRST_ACCOUNT_PAGE: Place[None] = Place()
"""Within the form, whose answers `signals.first_account_created` passes on."""
