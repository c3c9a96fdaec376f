"""Statements and a certificate for the busy-period transform (2.5) at complex s."""

import sympy as sp
from sympy import Eq, Expr
from sympy.logic.boolalg import Boolean

from prioq_sym.forms import selen_fralix as paper
from prioq_sym.forms.selen_fralix import lam, mu
from prioq_sym.proof.kernel.certificate import Step
from prioq_sym.proof.search.find import steps

from ._script import ALGEBRA, ARITHMETIC, SEARCH, equal, move, subtract, use

p, s = sp.symbols("p s")
ROOT = paper.phi(lam, mu, s)


def solves(root: Expr, s: Expr = s) -> Eq:
    return equal(lam * root**2 + mu, (lam + mu + s) * root)


def _norm(number: Expr) -> Expr:
    return sp.re(number, evaluate=False) ** 2 + sp.im(number, evaluate=False) ** 2


def _small(norm: Expr) -> Boolean:
    return sp.And(sp.Lt(norm, 1, evaluate=False), sp.Lt(lam * norm, mu, evaluate=False))


IN_DISC = _small(_norm(ROOT))


def in_disc_proof() -> Step:
    """The principal radical gives the smaller root, and the real part of the quadratic then bounds it."""
    radical, real, norm, rate = sp.symbols("q x y t")

    def by_search(name: str, statement: Boolean, *given: Boolean, **kinds: tuple) -> Step:
        return move("lemma", SEARCH, name=name, statement=statement, given=given, **kinds)

    def conjugate(root: Expr, radical: Expr) -> Eq:
        return equal(lam * root**2 * (1 + radical), mu * (1 - radical))

    def real_part(real: Expr, norm: Expr, rate: Expr) -> Eq:
        return equal(real * (lam * norm + mu), (lam + mu + rate) * norm)

    total, across, up = lam + mu + sp.re(s), sp.re(p), sp.im(p)
    both_parts = [
        equal(lam * (across**2 - up**2) + mu, total * across - sp.im(s) * up),
        equal(2 * lam * across * up, total * up + sp.im(s) * across),
    ]
    is_principal = (sp.re(radical) >= 0, conjugate(p, radical))
    bounded = (norm > 0, real**2 <= norm, rate > 0, lam * norm <= mu, real_part(real, norm, rate))
    for_any_root = steps(
        use("smaller"),
        use("nonzero"),
        use("real part"),
        use("square"),
        use("sizes", {real: sp.re(p), norm: _norm(p), rate: sp.re(s)}),
        move("parts", ARITHMETIC, ARITHMETIC),
    )
    principal = paper.Delta(lam, mu, s) / (lam + mu + s)
    return steps(
        by_search("smaller", lam * _norm(p) <= mu, *is_principal, complexes=(p, radical)),
        by_search("nonzero", _norm(p) > 0, solves(p), complexes=(p,)),
        move(
            "lemma",
            steps(
                *(move("lemma", ARITHMETIC, statement=part) for part in both_parts),
                subtract(*zip((sp.re(p), sp.im(p)), both_parts, strict=True)),
                ALGEBRA,
            ),
            name="real part",
            statement=real_part(sp.re(p), _norm(p), sp.re(s)),
            complexes=(p,),
            given=(solves(p),),
        ),
        by_search("square", sp.Le(sp.re(p) ** 2, _norm(p), evaluate=False), complexes=(p,)),
        by_search("sizes", _small(norm), *bounded, reals=(real, norm, rate)),
        move(
            "lemma",
            for_any_root,
            name="any root",
            statement=_small(_norm(p)),
            complexes=(p, radical),
            given=(*is_principal, solves(p)),
        ),
        move("lemma", ALGEBRA, statement=solves(ROOT)),
        move("lemma", ALGEBRA, statement=conjugate(ROOT, principal)),
        use("any root", {p: ROOT, radical: principal}),
        move("parts", ARITHMETIC, ARITHMETIC),
    )
