"""Stop tidily on Ctrl-C, SIGTERM or a hang-up, wherever the signal lands."""

import _thread
import signal
import sys
import threading
from typing import Any

received: list[int] = []  # the signals so far


def handle_signals() -> None:
    """Raise KeyboardInterrupt for each, so that unfinished files and workers are cleared away."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, _stop)
    sys.unraisablehook = _raise_again


def _stop(number: int, _: object) -> None:
    received.append(number)
    if not _is_stopping():  # a second signal must not cut the tidying short
        raise KeyboardInterrupt


def _is_stopping() -> bool:
    return isinstance(sys.exception(), KeyboardInterrupt) and len(received) < 3


def _raise_again(unraisable: Any) -> None:
    """Python drops an exception that is raised in a finaliser, or in a callback from C."""
    if received and unraisable.exc_type is KeyboardInterrupt:
        timer = threading.Timer(0.01, _thread.interrupt_main, [received.pop()])
        timer.daemon = True
        timer.start()
    else:
        sys.__unraisablehook__(unraisable)
