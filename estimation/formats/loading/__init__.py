"""Non-tidal loading, as its producers write it. `catalogues.loading` reads any of these."""
