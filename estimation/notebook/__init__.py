"""The functions that `import estimation` gives to a notebook: paths and results in, pandas tables out."""
