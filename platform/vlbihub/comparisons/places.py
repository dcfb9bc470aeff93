"""Where higher layers show their panels on a comparison's page."""

from vlbihub.comparisons.models import Comparison
from vlbihub.core.panels import Place

COMPARISON_PAGE: Place[Comparison] = Place()
