"""SymPy takes some different substitutions for equal, and a clause may list an index that is no symbol."""

import pytest
import sympy as sp

from prioq_sym.proof.kernel.check import Rejected, verify
from prioq_sym.proof.reading.goal import Definition, Domain, Goal
from prioq_sym.proof.search.find import by
from prioq_sym.proof.writing.codec import decode

j, k, x, y = sp.symbols("j k x y")
f = sp.Function("f")


def same(left, right):
    return sp.Eq(left, right, evaluate=False)


def over_itself(term):
    return sp.Mul(term, 1 / term, evaluate=False)


def saved_at_zero(*call):
    variable = ["Symbol", "y"]
    return decode(["Subs", [*call, variable], ["Tuple", variable], ["Tuple", "0"]])


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (sp.Subs(y**2, y, sp.I), sp.Subs(y**2, y, sp.Symbol("I"))),
        (sp.Subs(over_itself(y + 1), y, 0), sp.Subs(over_itself(y), y, 0)),
        (saved_at_zero("sin"), saved_at_zero("Function", "sin")),
    ],
    ids=["symbol spelt as a constant", "pole that cancels", "function spelt as a known one"],
)
def test_one_substitution_is_not_read_for_another(left, right):
    verify(Goal(same(left, left)), by("algebra"))
    with pytest.raises(Rejected):
        verify(Goal(same(left, right)), by("algebra"))


@pytest.mark.parametrize("variables", [(x, y), (y, x)])
def test_a_substitution_for_a_parameter_does_not_hide_behind_another(variables):
    statement = same(*(sp.Subs(f(0) * variable, variable, 2) for variable in variables))
    with pytest.raises(Rejected, match="varies a parameter"):
        verify(Goal(statement, given=(Definition(f(0), x),)), by("algebra"))


def test_a_derivative_at_the_index_of_a_series_needs_a_neighbourhood_too():
    def slope_from(first):
        series = sp.Sum(sp.Mul(2**-j, over_itself(1 + j * (y - 1)), evaluate=False), (j, 1, sp.oo))
        at_index = sp.Subs(sp.Derivative(series, y, evaluate=False), y, k)
        nought = (x + 1) ** 2 - x**2 - 2 * x - 1
        slope = sp.Derivative(sp.Sum(nought * at_index, (k, first, sp.oo)), x, evaluate=False)
        return Goal(same(slope, slope))

    verify(slope_from(2), by("algebra"))
    with pytest.raises(Rejected):
        verify(slope_from(1), by("algebra"))  # poles gather at y = 1


def test_an_index_of_a_clause_is_a_symbol():
    goal = Goal(same(f(5), 5), Domain(conditions=(sp.Eq(x, y),)), (Definition(f(y + 1), x + 1, (y + 1,)),))
    instance = by("use", by("arithmetic"), fact="given 1", at={y + 1: 5})
    with pytest.raises(Rejected, match="only symbols"):
        verify(goal, by("substitute", instance, symbol=x, value=y))
