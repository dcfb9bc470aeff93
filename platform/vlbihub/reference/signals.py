"""What this app announces. Listeners use `core.signals.listen`."""

from django.dispatch import Signal

file_put_to_use = Signal()
"""With `file`, in the transaction that does so."""
