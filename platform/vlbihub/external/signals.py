"""What this app tells the higher layers. They listen through `core.signals.listen`."""

from django.dispatch import Signal

series_changed = Signal()
"""With `project`, `start` and `end`, when the saved series within that span have changed."""
