import ctypes

import pytest

from prioq_sym.proof.limits import budget


class Endless:
    """An argument whose conversion lasts until it is interrupted."""

    @classmethod
    def from_param(cls, value):
        while True:
            pass


def test_an_interruption_that_c_code_wraps_still_ends_the_block_quietly():
    function = ctypes.pythonapi["PyLong_FromLong"]
    function.argtypes = [Endless]
    with budget(cpu=0.01) as outer, budget(cpu=60) as inner:
        function(1)
    assert (outer.ran_out, inner.ran_out) == (True, False)


def test_an_error_before_the_deadline_is_not_hidden():
    with pytest.raises(ZeroDivisionError), budget(cpu=60):
        divmod(1, 0)
