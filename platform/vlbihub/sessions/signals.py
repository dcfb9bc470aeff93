"""What this app tells the higher layers. They listen through `core.signals.listen`."""

from django.dispatch import Signal

session_stored = Signal()
"""With `session` and `observed`, what was read, in the transaction that stores it."""
solving_wanted = Signal()
"""With `session`, `user` and `batch`, after `session_stored`, where the upload asks for solutions."""
