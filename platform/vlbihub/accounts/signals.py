"""What this app tells the higher layers. They listen through `core.signals.listen`."""

from django.dispatch import Signal

first_account_created = Signal()
"""With `user`, the administrator, and `answers`, all that the form sent."""
