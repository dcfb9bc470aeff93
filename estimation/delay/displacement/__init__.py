"""How tides and loads move a station."""
