"""Derivatives of integrals through whose range a branch cut may move.

The evaluator follows the jumps and kinks that a formula names, as `Piecewise` or `Abs` does. Those of a root
or a logarithm it only tests by difference quotients, which is too little for a counterexample.
"""

from dataclasses import replace

import sympy as sp

from prioq_sym.functions.registry import BY_HEAD
from prioq_sym.proof.kernel.certificate import Rejected
from prioq_sym.proof.kernel.check import first_task
from prioq_sym.proof.reading.building import construct
from prioq_sym.proof.reading.goal import Domain, Goal
from prioq_sym.proof.refuter.sequences import Point

_BY_CASES = (sp.Abs, sp.sign, sp.Heaviside, sp.floor, sp.ceiling, sp.Mod, sp.KroneckerDelta)


def may_move_a_cut(side: sp.Expr, domain: Domain, point: Point) -> bool:
    """Whether `side` has such a derivative, and the kernel cannot show it to be analytic at `point`."""
    if not any(
        cut.has(*derivative.variables) and cut.has(*integral.variables)
        for derivative in side.atoms(sp.Derivative)
        for integral in derivative.atoms(sp.Integral)
        for cut in _with_cuts(integral.function)
    ):
        return False
    there = replace(domain, conditions=tuple(construct(sp.Eq, pair) for pair in point.items()))
    try:
        first_task(Goal(construct(sp.Eq, [side, sp.S.Zero]), there))[0].checked()
    except Rejected:
        return True
    return False


def _with_cuts(integrand: sp.Expr) -> list[sp.Expr]:
    calls = [call for call in integrand.atoms(sp.Function) if not isinstance(call, _BY_CASES)]
    return [
        *(power.base for power in integrand.atoms(sp.Pow) if not power.exp.is_Integer),
        *(call for call in calls if call.func in BY_HEAD and not BY_HEAD[call.func].meromorphic),
    ]
