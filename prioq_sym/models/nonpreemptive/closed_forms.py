"""The route that evaluates the very SymPy expressions which the catalogue checks. It is slow."""

from collections.abc import Sequence
from fractions import Fraction

import sympy as sp

from prioq_sym.errors import InputError
from prioq_sym.evaluator.evaluate import evaluate
from prioq_sym.forms import zuk_kirszenblat as zk
from prioq_sym.models.nonpreemptive.loads import Loads
from prioq_sym.numeric.result import Result

_m, _n, _t, _weight, _atom = sp.symbols("m n t weight atom")


def marginal(loads: Loads, counts: Sequence[int], busy: Fraction, digits: int) -> list[Result]:
    """The pole plus Appell's F1, or Gauss's function at the critical point."""
    law = zk.on() * zk.Plo(_n) + zk.cut_appell(_n) if loads.excess else zk.flo_critical(_n, zk.r())
    return [_value(law, loads, digits, n=n, weight=busy, atom=0 if n else 1 - busy) for n in counts]


def joint(loads: Loads, states: Sequence[Sequence[int]], busy: Fraction, digits: int) -> list[Result]:
    """The pole plus the integral along the cut."""
    law = zk.f(_n, _m)
    return [
        _value(law, loads, digits, m=m, n=n, weight=busy, atom=0 if m or n else 1 - busy) for m, n in states
    ]


def wait_density(loads: Loads, t: Fraction, weight: Fraction, digits: int) -> Result:
    """The pole plus Humbert's Phi1, or Kummer's function at the critical point."""
    law = zk.on() * zk.Pw(_t) + zk.cut_humbert(_t) if loads.excess else zk.w_critical(_t, zk.r())
    return _value(law, loads, digits, t=t, weight=weight, atom=0)


def _value(law: sp.Expr, loads: Loads, digits: int, **values: Fraction | int) -> Result:
    if not (loads.h and loads.l):
        raise InputError("route 'closed-form' needs arrivals both at the level asked about and above it")
    result = evaluate(_atom + _weight * law, {"h": loads.h, "l": loads.l, **values}, digits=digits)
    result.route = "closed-form"
    return result
