from vlbihub.core.extensions import DEMO_STEPS, NAVIGATION, SOLVE_INPUTS, NavigationEntry, SolveInput
from vlbihub.external import solve_input
from vlbihub.external.demo import add_external_series

NAVIGATION.add(NavigationEntry("Troposphere", "External data", "external:list"))
SOLVE_INPUTS.add(SolveInput("external_zwd", solve_input.select, solve_input.load))
DEMO_STEPS.add(add_external_series)
