"""The IVS's sessions of a year, and how far a project has come with each."""
