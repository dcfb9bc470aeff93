"""What this app tells the higher layers. They listen through `core.signals.listen`."""

from django.dispatch import Signal

comparison_changed = Signal()
"""With `comparison`, when it has come to show other solutions or series than before."""
badges_wanted = Signal()
"""With `comparisons`. Listeners return a text and a tone to show beside each, by its id."""
