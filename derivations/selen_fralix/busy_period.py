"""The busy-period transform (2.5), at complex s."""

import sympy as sp
from sympy import Eq, Expr
from sympy.logic.boolalg import Boolean

from prioq_sym import Claim, unfold
from prioq_sym.certificates import ALGEBRA, ARITHMETIC, Lemma, Step, by, equation, have, steps, subtract, use
from prioq_sym.forms import selen_fralix as paper
from prioq_sym.forms.selen_fralix import lam, mu

p, q, s, t, x, y = sp.symbols("p q s t x y")
PAPER = "Selen and Fralix (2017)"
RATES = "lambda > 0, mu > 0"
ROOT = paper.phi(lam, mu, s)


def solves(root: Expr) -> Eq:
    return equation(lam * root**2 + mu, (lam + mu + s) * root)


EQUATION_2_5 = Claim(
    "selen-fralix/equation-2.5",
    solves(ROOT),
    f"{RATES}, s complex, re(s) > 0",
    says="The busy-period transform solves its quadratic.",
    source=f"{PAPER}, (2.5)",
    origin="printed",
)


def norm(number: Expr) -> Expr:
    """The square of the absolute value."""
    return sp.re(number, evaluate=False) ** 2 + sp.im(number, evaluate=False) ** 2


def small(norm: Expr) -> Boolean:
    return sp.And(sp.Lt(norm, 1, evaluate=False), sp.Lt(lam * norm, mu, evaluate=False))


def in_disc_proof() -> Step:
    """The principal radical q gives the smaller root p, and the real part of the quadratic then bounds it."""

    def conjugate(root: Expr, radical: Expr) -> Eq:
        return equation(lam * root**2 * (1 + radical), mu * (1 - radical))

    def real_part(real: Expr, norm: Expr, rate: Expr) -> Eq:
        return equation(real * (lam * norm + mu), (lam + mu + rate) * norm)

    total, across, up = lam + mu + sp.re(s), sp.re(p), sp.im(p)
    real = equation(lam * (across**2 - up**2) + mu, total * across - sp.im(s) * up)
    imaginary = equation(2 * lam * across * up, total * up + sp.im(s) * across)
    is_principal = (sp.re(q) >= 0, conjugate(p, q))
    about_root = [
        Lemma("smaller", lam * norm(p) <= mu, complexes=(p, q), given=is_principal),
        Lemma("nonzero", norm(p) > 0, complexes=(p,), given=(solves(p),)),
        Lemma(
            "real part",
            real_part(across, norm(p), sp.re(s)),
            complexes=(p,),
            given=(solves(p),),
            proof=steps(
                have(real, ARITHMETIC),
                have(imaginary, ARITHMETIC),
                subtract((across, real), (up, imaginary)),
                ALGEBRA,
            ),
        ),
        Lemma("square", sp.Le(across**2, norm(p), evaluate=False), complexes=(p,)),
    ]
    bounded = (y > 0, x**2 <= y, t > 0, lam * y <= mu, real_part(x, y, t))
    sizes = Lemma("sizes", small(y), reals=(x, y, t), given=bounded)
    any_root = Lemma("any root", small(norm(p)), complexes=(p, q), given=(*is_principal, solves(p)))
    principal, both = paper.Delta(lam, mu, s) / (lam + mu + s), by("parts", ARITHMETIC, ARITHMETIC)
    return steps(
        *map(have, [*about_root, sizes]),
        have(any_root, *map(use, about_root), use(sizes(x=across, y=norm(p), t=sp.re(s))), both),
        have(solves(ROOT), ALGEBRA),
        have(conjugate(ROOT, principal), ALGEBRA),
        use(any_root(p=ROOT, q=principal)),
        both,
    )


EQUATION_2_5_ROOT = Claim(
    "selen-fralix/equation-2.5-root",
    small(norm(ROOT)),
    f"{RATES}, s complex, re(s) > 0",
    proof=in_disc_proof,
    display=r"\left|{0}\right|^2 < 1, \quad \lambda \left|{0}\right|^2 < \mu".format(sp.latex(ROOT)),
    says="It is the root inside the unit disc, and |r phi| < 1, which for class 2 is |V2| < 1.",
    source=f"{PAPER}, (2.5)",
    origin="printed",
)

EQUATION_2_5_STABLE = Claim(
    "selen-fralix/equation-2.5-stable",
    equation(ROOT, paper.phi_printed(lam, mu, s)),
    f"{RATES}, s > 0",
    display=f"{sp.latex(ROOT)} = {sp.latex(unfold(paper.phi_printed(lam, mu, s)))}",
    says="The form that we evaluate is the printed one.",
    source=f"{PAPER}, (2.5)",
    origin="printed",
    remark="Left of Re s = -(lambda + mu) the printed radical gives the other root; ours does not.",
)
