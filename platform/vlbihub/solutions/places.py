"""Where higher layers show their panels on a solution's page."""

from vlbihub.core.panels import Place
from vlbihub.solutions.models import Solution

SOLUTION_PAGE: Place[Solution] = Place()
