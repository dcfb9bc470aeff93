"""The vgosDB format: a folder of netCDF files, and wrappers that say which of them belong together."""
