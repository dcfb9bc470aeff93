"""Private. Linear estimation with stochastic parameters. Knows no geodesy."""
