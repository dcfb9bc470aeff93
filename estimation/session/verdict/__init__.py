"""Judging a solution against physics and the outside world. A good fit does not make a result right."""
