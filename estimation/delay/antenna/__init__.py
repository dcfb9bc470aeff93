"""Delays that arise in the antenna: its axis offset, its expansion and its sag."""
