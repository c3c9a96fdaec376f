"""One server: the paper's fixed-point equations, and the cubic that solves them all.

In the proofs the cubic's root s is a free complex number, and alpha is whatever makes it a root.
"""

from functools import partial
from typing import Any

import sympy as sp
from flint import acb_poly, arb, ctx
from sympy import Abs, Eq, Sum

from prioq_sym import Claim, witness
from prioq_sym.certificates import equation
from prioq_sym.forms import selen_fralix as paper
from prioq_sym.forms import selen_fralix_one_server as one
from prioq_sym.forms.selen_fralix import alpha, c, k, l, lam1, lam2, mu1, mu2
from prioq_sym.forms.selen_fralix_one_server import G, N, discount, s, y_at_G

from .._numbers import ball
from ._witnesses import CASES, DIGITS, cases, passage, pi, sojourn

i = sp.Symbol("i")
PAPER = "Selen and Fralix (2017)"
ANY_ROOT = "lambda1 > 0, lambda2 > 0, mu1 > 0, mu2 > 0, s complex, re(s) > 0"
BY_THE_CUBIC = "alpha = s - lambda1 s/(mu1 + s) - lambda2 s/(mu2 + s): this is the cubic for s."
QUEUES = [CASES[0], CASES[0] | {lam1: 1, alpha: 4 + 2 * sp.I}]
Checked = partial(Claim, assume="alpha complex", digits=DIGITS)
total = lam1 + lam2


@witness("s")
def root(lam1: Any = lam1, lam2: Any = lam2, mu1: Any = mu1, mu2: Any = mu2, alpha: Any = alpha) -> Any:
    """The cubic's root with a positive real part, in a ball."""
    lam1, lam2, mu1, mu2, alpha = map(ball, (lam1, lam2, mu1, mu2, alpha))
    x = acb_poly([0, 1])
    cubic = (x - alpha) * (x + mu1) * (x + mu2) - lam1 * x * (x + mu2) - lam2 * x * (x + mu1)
    roots = cubic.roots(tol=arb(2) ** (16 - ctx.prec), maxprec=4 * ctx.prec)
    return max(roots, key=lambda found: found.real.mid())


def on_cubic(statement: Any) -> Any:
    return statement.xreplace({alpha: discount()})


def tail_weight(n: sp.Expr) -> sp.Expr:
    """t_n, the sum of w_m G^(m - n) over m >= n, by Lemma 9."""
    passing = G(root())
    return (
        paper.y(passing) - Sum(paper.w(l, lam2, mu2, lam1, alpha) * passing**l, (l, 0, n - 1))
    ) / passing**n


CLAIMS = [
    Claim(
        "selen-fralix/equation-6.3",
        on_cubic(equation(one.f(), one.busy_step(one.f()))),
        ANY_ROOT,
        says="f = 1 - (s - alpha)/lambda solves the busy period's equation.",
        source=f"{PAPER}, (6.3)",
        origin="rebuilt",
        remark=BY_THE_CUBIC,
    ),
    Claim(
        "selen-fralix/equation-6.5",
        [equation(one.empty() * (total + alpha) * (1 - one.R()), 1), equation(one.empty(), 1 / s)],
        f"{ANY_ROOT}, alpha complex, re(alpha) > 0",
        says="The renewal formula (6.1), with the return time (6.4), is (6.5), and that is 1/s.",
        source=f"{PAPER}, (6.1), (6.4) and (6.5)",
        origin="printed",
    ),
    Claim(
        "selen-fralix/one-server-high-busy-period",
        on_cubic(equation(lam2 * y_at_G() ** 2 + mu2, (lam2 + mu2 + alpha + lam1 * (1 - G())) * y_at_G())),
        ANY_ROOT,
        says="mu2/(mu2 + s) solves the quadratic that defines y(G).",
        remark=BY_THE_CUBIC,
    ),
    Claim(
        "selen-fralix/one-server-inside-disc",
        [Abs(G()) < 1, Abs(y_at_G()) < 1],
        "mu1 > 0, mu2 > 0, s complex, re(s) > 0",
        says="G and y(G) lie in the unit disc, so they are the roots that the paper means.",
    ),
    Claim(
        "selen-fralix/proposition-7",
        on_cubic(equation((total + mu1 + alpha) * G(), mu1 + lam1 * G() ** 2 + lam2 * G() * y_at_G())),
        ANY_ROOT,
        says="G = mu1/(mu1 + s) solves the first-passage equation.",
        source=f"{PAPER}, Proposition 7, (6.7)",
        origin="printed",
        remark=f"{BY_THE_CUBIC} It gives G in radicals, where the paper saw no explicit form.",
    ),
    Claim(
        "selen-fralix/proposition-8",
        on_cubic(equation(N() * (alpha + total + mu1 - lam1 * G() - lam2 * y_at_G()), 1)),
        ANY_ROOT,
        says="The paper's N is 1/(mu1 + s).",
        source=f"{PAPER}, Proposition 8, (6.9)",
        origin="printed",
        remark=BY_THE_CUBIC,
    ),
    Checked(
        "selen-fralix/one-server-chain",
        [
            Eq(pi(0, 0), one.empty(root())),
            Eq(passage(1, 0, 0, 0), G(root())),
            Eq(sojourn(1, 0, 0), N(root())),
            Eq(paper.y(G(root())), y_at_G(root())),
        ],
        cases=QUEUES,
        says="These are the transforms of the queue itself.",
        source=f"{PAPER}, (6.5), (6.7) and (6.9)",
    ),
    Checked(
        "selen-fralix/theorem-5",
        Eq(
            pi(i + 1, c - 1),
            N(root()) * (lam1 * pi(i, 0) + lam2 * Sum(pi(k, 0) * tail_weight(i + 1 - k), (k, 0, i))),
        ),
        cases=cases(QUEUES, i=lambda c: (0, 1, 4)),
        says="With one server, each pi(i, 0) follows from those before it.",
        source=f"{PAPER}, Theorem 5, (6.14)",
        origin="rebuilt",
        remark="As written the weights cancel: in 30-digit arithmetic no digit may be left by i = 15.",
    ),
]
