"""Catalogues of stations and sources, and the tables behind the geophysical models."""
