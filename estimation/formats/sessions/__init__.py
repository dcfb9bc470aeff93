"""VLBI sessions, as vgosDB and as NGS cards."""
