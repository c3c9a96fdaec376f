"""Only a true pole is left out of the domain."""

import pytest
import sympy as sp

from prioq_sym.proof.kernel.check import Rejected, Step, verify
from prioq_sym.proof.reading.goal import Definition, Domain, Goal

x, f = sp.Symbol("x"), sp.Function("f")


def goal(divisor):
    statement = sp.Eq(sp.sign(x) / divisor, 1 / divisor, evaluate=False)
    return Goal(statement, Domain(conditions=(x >= 0,)), (Definition(f(0), sp.I),))


def test_a_complex_sequence_in_a_divisor_makes_no_pole():
    assert verify(goal(x), Step("algebra")).poles == (sp.Eq(x, 0),)
    with pytest.raises(Rejected):
        verify(goal(x + sp.im(f(0), evaluate=False) ** 2), Step("algebra"))
