"""Linear estimation with stochastic parameters: every recursion and solver. It knows no geodesy."""
