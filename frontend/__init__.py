"""Private. Templates, styles, scripts and the plotly figures."""
