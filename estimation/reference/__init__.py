"""The library of catalogues and model files that the delay model draws on."""
