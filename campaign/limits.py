"""Limits on CPU time, which do not depend on what else the machine does."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# Python cannot interrupt a library's C code. A call that stays there this much longer ends its process.
_GRACE_SECONDS = 20


class OutOfTime(BaseException):
    """No `except Exception` in the product may take this for a failure of one route, and try the next."""


@contextmanager
def cpu_limit(seconds: float) -> Iterator[None]:
    armed, struck = True, False

    def interrupt(*_: Any) -> None:
        nonlocal struck
        if armed:
            struck = True
            raise OutOfTime

    signal.signal(signal.SIGVTALRM, interrupt)
    signal.setitimer(signal.ITIMER_PROF, seconds + _GRACE_SECONDS)
    # It repeats, because an exception is lost if it strikes inside a finalizer.
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds, 0.05)
    try:
        yield
    finally:
        armed = False
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.setitimer(signal.ITIMER_PROF, 0)
        if struck:  # FLINT's integrator turns it into another error, or goes on
            raise OutOfTime from None
