"""How a lower layer tells the higher ones what has happened."""

import logging
from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.dispatch import Signal

logger = logging.getLogger(__name__)


def listen(signal: Signal, listener: Callable[..., object], *, essential: bool = False) -> None:
    """Call `listener` with the signal's arguments. Unless it is `essential`, its failure is `harmless`."""

    def receive(sender: object, signal: Signal, **arguments: Any) -> object:
        return listener(**arguments) if essential else harmless(listener, **arguments)

    signal.connect(receive, weak=False)


def answers(signal: Signal, **arguments: object) -> list[Any]:
    """Send a signal, and return what its listeners do."""
    return [answer for _, answer in signal.send(None, **arguments) if answer is not None]


def harmless(work: Callable[..., object], *arguments: object, **named: object) -> object:
    """What `work` returns. If it fails, that is logged and rolled back, and the caller goes on."""
    try:
        with transaction.atomic():
            return work(*arguments, **named)
    except Exception:
        logger.exception("%s failed for %s", work, [*arguments, *named.values()])
        return None
