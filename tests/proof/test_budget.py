"""Wherever a budget's interruption lands, the block ends quietly and nothing is left broken."""

import ctypes
import random
import sys
import time
import weakref
from contextlib import contextmanager, suppress

import mpmath
import pytest

from prioq_sym import Claim
from prioq_sym.proof import budget
from prioq_sym.proof.budget import Budget, stop_if_spent

SOON = 0.01
NEVER = 1000


def work_for_ever(*_):
    while True:
        pass


def work_for_several_ticks():
    end = time.process_time() + 0.1
    while time.process_time() < end:
        pass


class Endless:
    """An argument whose conversion lasts until it is interrupted."""

    from_param = work_for_ever


def call_through_c():
    function = ctypes.pythonapi["PyLong_FromLong"]
    function.argtypes = [Endless]
    function(1)


def drop_what_has_a_callback(callback=work_for_ever):
    kept = Endless()
    reference = weakref.ref(kept, callback)
    del kept
    assert reference() is None


def drop_a_generator():
    def slow_to_close():
        try:
            yield
        finally:
            work_for_ever()

    next(slow_to_close())


@pytest.fixture
def lost(monkeypatch):
    """The exceptions that Python could not raise, and would have printed."""
    errors = []

    def slow_hook(unraisable):
        work_for_several_ticks()
        errors.append(unraisable.exc_value)

    monkeypatch.setattr(sys, "unraisablehook", slow_hook)
    yield errors
    assert sys.unraisablehook is slow_hook


@pytest.mark.parametrize("action", [int, call_through_c, drop_what_has_a_callback, drop_a_generator])
def test_the_budget_that_ran_out_ends_quietly(action, lost):
    with Budget(SOON) as outer, Budget(NEVER) as inner:
        action()
        work_for_ever()
    assert (outer.ran_out, inner.ran_out, lost) == (True, False, [])


def test_a_finalizers_own_error_is_still_reported_whole(lost):
    with Budget(SOON):
        drop_what_has_a_callback(lambda _: divmod(1, 0))
    assert [type(error) for error in lost] == [ZeroDivisionError]


def test_an_error_before_the_deadline_is_not_hidden():
    with pytest.raises(ZeroDivisionError), Budget(NEVER):
        divmod(1, 0)


def test_a_handler_can_tell_an_interruption_from_an_error():
    with Budget(SOON):
        with suppress(ctypes.ArgumentError):
            call_through_c()
        stop_if_spent()
        pytest.fail("the block went on")


def test_a_with_block_is_entered_and_left_whole():
    steps = []

    @contextmanager
    def slow_bookkeeping():
        work_for_several_ticks()
        steps.append("entered")
        try:
            yield
        finally:
            work_for_several_ticks()
            steps.append("left")

    with Budget(SOON), slow_bookkeeping():
        work_for_ever()
    assert steps == ["entered", "left"]


def test_a_precision_that_a_library_had_no_time_to_restore_is_restored():
    before = mpmath.mp.prec
    with Budget(SOON):
        mpmath.mp.prec += 100
        work_for_ever()
    assert mpmath.mp.prec == before


@pytest.mark.parametrize(
    "statement, verdict",
    [("Sum(k^2*binomial(n,k), (k,0,n)) = n*(n+1)*2^(n-2)", "proved"), ("sqrt(n^2 + 2) > n + 1/9", "refuted")],
)
def test_interruptions_at_random_moments_change_no_later_verdict(statement, verdict, lost, monkeypatch):
    def last_verdict():
        return list(Claim("test", statement, "n integer, n >= 0", expected=verdict).verdicts(600))[-1]

    rng = random.Random(7)
    with monkeypatch.context() as patch:
        patch.setattr(budget, "_TICK_SECONDS", 0.001)
        for _ in range(30):
            with Budget(rng.uniform(0, 0.04)):
                last_verdict()
    assert (last_verdict(), lost) == (verdict, [])
