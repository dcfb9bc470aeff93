"""What this app tells the higher layers. They listen through `core.signals.listen`."""

from django.dispatch import Signal

solution_done = Signal()
"""With `solution`, in the transaction that stores its result. Anything slow belongs in a job of its own."""
settings_wanted = Signal()
"""With `project`. Listeners return named sets of settings, such as noise models, for the form to offer."""
record_changed = Signal()
"""With `session`, when it has another solution of record than before, or none any more."""
