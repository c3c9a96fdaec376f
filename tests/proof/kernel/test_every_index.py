"""What holds for each index of a sum by itself need not hold for all of them at once."""

import pytest
import sympy as sp

from prioq_sym.proof.kernel.check import Rejected, verify
from prioq_sym.proof.reading.goal import Definition, Domain, Goal
from prioq_sym.proof.search.find import by, steps

n, k, x = sp.symbols("n k x")
f = sp.Function("f")
HALF = sp.S.Half
FROM_THE_CLAUSE = steps(by("use", fact="given 1", at={n: 0}), by("arithmetic"))


def has_a_slope(summand, point):
    slope = sp.Derivative(sp.Sum(summand, (k, 1, sp.oo)), x, evaluate=False)
    return Goal(sp.Eq(slope, slope, evaluate=False), Domain(conditions=(sp.Eq(x, point),)))


@pytest.mark.parametrize(
    "summand",
    [
        (sp.sqrt((1 + k * x) ** 2) - 1 - k * x) / k**2,  # the series diverges for each x < 0
        sp.factorial(k) * (sp.log(1 + k * x) - sp.log(2 + 2 * k * x) + sp.log(2)),
        1 / (1 + k * x) + 2 / (-2 - 2 * k * x),
        sp.gamma(2 + k * x) / (1 + k * x) - sp.gamma(1 + k * x),
        sp.Mul(1 / k**2 / 2**k, 1 + k * x, 1 / (1 + k * x), evaluate=False),
    ],
    ids=["root", "logarithm", "pole", "gamma", "pole that cancels"],
)
def test_a_series_is_not_analytic_where_the_singular_points_of_its_terms_gather(summand):
    verify(has_a_slope(summand, 1), by("algebra"))
    with pytest.raises(Rejected):
        verify(has_a_slope(summand, 0), by("algebra"))


def test_a_logarithm_that_winds_ever_faster_leaves_its_branch_nearby():
    unwound = sp.log(sp.exp(1 + sp.I * k * x), evaluate=False) - 1 - sp.I * k * x
    with pytest.raises(Rejected):
        verify(has_a_slope(sp.factorial(k) * unwound, 0), by("algebra"))


def defined_by(summand, first, value):
    clause = Definition(f(n), 1 + sp.Sum(summand, (k, first, n + first)), (n,), (n >= 0,))
    return Goal(sp.Eq(f(0), value), given=(clause,))


def test_a_sequence_is_not_real_because_an_index_was_taken_for_an_integer():
    verify(defined_by((-1) ** k, 0, 2), FROM_THE_CLAUSE)
    with pytest.raises(Rejected):
        verify(defined_by((-1) ** k, HALF, 7), FROM_THE_CLAUSE)  # it is 1 + i


def test_a_recursion_does_not_end_because_an_index_was_taken_for_an_integer():
    with pytest.raises(Rejected, match="may not end"):
        verify(defined_by(f(sp.floor(k - HALF)), HALF, 7), FROM_THE_CLAUSE)
