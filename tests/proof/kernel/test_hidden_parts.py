"""What may hide in an infinite limit, in a series whose radius shrinks, or behind a function's name."""

import pytest
import sympy as sp

from prioq_sym.proof.kernel.check import Rejected, verify
from prioq_sym.proof.reading.goal import Domain, Goal
from prioq_sym.proof.search.find import by

j, k, x = sp.symbols("j k x")


def verify_equal_to_itself(term, *conditions):
    verify(Goal(sp.Eq(term, term, evaluate=False), Domain(conditions=conditions)), by("algebra"))


def test_nothing_cancels_in_an_infinite_limit():
    verify_equal_to_itself(sp.Sum(2**k, (k, sp.Mul(-1, sp.oo, evaluate=False), 0)))
    nothing = sp.log(0, evaluate=False)
    limit = sp.Mul(sp.oo, nothing, sp.Pow(nothing, -1, evaluate=False), evaluate=False)
    with pytest.raises(Rejected):
        verify_equal_to_itself(sp.Sum(2**-k, (k, 0, limit)))


def test_inner_series_must_converge_on_one_neighbourhood():
    def slope(summand):
        inner = sp.Sum(summand, (k, 0, sp.oo))
        body = sp.Mul(2**-j, sp.Add(inner, -inner, evaluate=False), evaluate=False)
        return sp.Derivative(sp.Sum(body, (j, 1, sp.oo)), x, evaluate=False)

    verify_equal_to_itself(slope(j * x**k), sp.Eq(x, 0))
    verify_equal_to_itself(slope((j * x) ** k / sp.factorial(k)), sp.Eq(x, 0))
    with pytest.raises(Rejected):
        verify_equal_to_itself(slope((j * x) ** k), sp.Eq(x, 0))


def test_two_functions_with_one_name_are_not_taken_for_one():
    plain, positive = sp.Function("f"), sp.Function("f", positive=True)
    verify_equal_to_itself(positive(0))
    with pytest.raises(Rejected, match="one name"):
        verify(Goal(sp.Eq(plain(0), positive(0), evaluate=False)), by("algebra"))
