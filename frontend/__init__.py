"""What the site shows: templates, styles, scripts, and figures for plotly.js. No name here is public."""
