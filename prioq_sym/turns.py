"""Threads take turns, since the precisions of python-flint and mpmath belong to the whole process.

A turn starts from the libraries' default settings, and puts back those that it found. It also guards what
else is shared: z3's contexts, and the caches of models and chains. Turns nest, so a callback may call us.
"""

import os
import threading
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from flint import ctx
from mpmath import mp

P = ParamSpec("P")
T = TypeVar("T")
_Settings = tuple[int, int, bool, bool, int, bool, bool]

_DEFAULTS: _Settings = (53, 10, True, False, 53, False, False)
_SECONDS_BEFORE_FORK = 2


class _Thread(threading.local):
    depth = 0
    holds_for_fork = False


_thread = _Thread()
_lock: Any = threading.RLock()
# The program's own settings, while some thread has the turn.
_outside: _Settings | None = None


def depth() -> int:
    """How many turns of this thread are open, one inside the other."""
    return _thread.depth


def in_turn(function: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
    """Call `function` while no other thread has a turn."""
    global _outside
    with _lock:
        found, level = _settings(), _thread.depth
        try:
            if not level:
                _outside = found
            _thread.depth = level + 1
            _set(_DEFAULTS)
            return function(*args, **kwargs)
        finally:
            _thread.depth = level
            if not level:
                found, _outside = _outside or found, None
            try:
                _set(found)
            except BaseException:  # Ctrl-C, half way through
                _set(found)
                raise


def while_waiting(wait: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
    """Let other threads have turns during `wait`, which waits for another process and computes nothing."""
    global _outside
    level, mine = _thread.depth, _settings()
    if not level:
        return wait(*args, **kwargs)
    _set(_outside or mine)
    held = None
    try:
        _thread.depth, _outside = 0, None
        # As in threading.Condition: all levels are let go at once, and Ctrl-C cannot stop their return.
        held = _lock._release_save()
        return wait(*args, **kwargs)
    finally:
        _thread.depth = level
        if held:
            _lock._acquire_restore(held)
        _outside = _settings()
        _set(mine)


def _settings() -> _Settings:
    return ctx.prec, ctx.cap, ctx.pretty, ctx.unicode, mp.prec, mp.pretty, mp.trap_complex


def _set(settings: _Settings) -> None:
    if settings != _settings():
        ctx.prec, ctx.cap, ctx.pretty, ctx.unicode, mp.prec, mp.pretty, mp.trap_complex = settings


def _before_fork() -> None:
    """A child that is forked during another thread's turn may inherit a library's lock, held for good.

    The wait is limited, because that turn may be a callback that waits for this very fork.
    """
    _thread.holds_for_fork = _lock.acquire(timeout=_SECONDS_BEFORE_FORK)


def _after_fork() -> None:
    if _thread.holds_for_fork:
        _thread.holds_for_fork = False
        _lock.release()


def _in_child() -> None:
    global _lock, _outside
    if not _thread.holds_for_fork and not _thread.depth:  # the turn is that of a thread that is gone
        _set(_outside or _settings())
        _lock, _outside = threading.RLock(), None
    _after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_after_fork, after_in_child=_in_child)
