"""What this app tells the higher layers. They listen through `core.signals.listen`."""

from django.dispatch import Signal

edits_changed = Signal()
"""With `session`, when one of its edits has been made or undone."""
