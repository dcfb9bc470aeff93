"""The library of catalogues and model files."""
