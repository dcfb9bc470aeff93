"""What this app tells the higher layers. They listen through `core.signals.listen`."""

from django.dispatch import Signal

tick = Signal()
"""With `now`, about every ten seconds, possibly on two workers at once. Listeners must be quick."""
