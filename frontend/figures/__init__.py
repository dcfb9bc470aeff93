"""The figures of each page, as plain dictionaries for plotly.js."""
