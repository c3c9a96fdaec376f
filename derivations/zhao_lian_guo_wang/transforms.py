"""What the paper lacks: means and transforms with no cap on H."""

import sympy as sp

from prioq_sym import Claim, unfold
from prioq_sym.forms import zhao_lian_guo_wang as paper
from prioq_sym.forms.selen_fralix import phi
from prioq_sym.forms.zhao_lian_guo_wang import (
    high_sojourn_mean,
    high_sojourn_transform,
    lambda_H,
    lambda_L,
    low_sojourn_mean,
    low_sojourn_transform,
    m_1,
    m_2,
    m_3,
    mu_1,
    mu_2,
    mu_3,
)

from . import _examples as ex
from . import _witnesses as by
from ._examples import described, example, i, j, level, rates_and_moments, rule, z
from .matrices import PAPER

s = sp.Symbol("s")
rho_H = lambda_H * mu_3
rho = rho_H + lambda_L * (mu_1 + mu_2)
STABLE = ["lambda_H > 0, lambda_L > 0, mu_1 >= 0, mu_2 >= 0, mu_3 > 0", rho < 1]

high_mean = Claim(
    f"{PAPER}/high-mean",
    sp.Eq(by.chain_mean(1, example, rule), lambda_H * high_sojourn_mean()),
    cases=[rates_and_moments(ex.ERLANG) | {rule: which} for which in ex.RULES],
    digits=by.DIGITS,
    says="With Poisson arrivals, H's mean depends on two moments of stages 2 and 3, and not on the restart "
    "rule.",
    remark=described(ex.ERLANG),
)

low_mean = Claim(
    f"{PAPER}/low-mean",
    sp.Eq(by.chain_mean(2, example, rule), lambda_L * low_sojourn_mean()),
    cases=[
        rates_and_moments(number) | {rule: which}
        for number, which in ((ex.ERLANG, ex.RESUME), (ex.EXPONENTIAL, ex.PRINTED))
    ],
    digits=by.DIGITS,
    says="With Poisson arrivals, L's mean under resume depends on two moments of each stage. If stage 1 is "
    "exponential, the other rules give the same.",
    remark=described(ex.ERLANG, ex.EXPONENTIAL),
)

preemptive_limit = Claim(
    f"{PAPER}/preemptive-limit",
    sp.And(
        sp.Eq(high_sojourn_mean(m_2=0), mu_3 + lambda_H * m_3 / (2 * (1 - rho_H))),
        sp.Eq(
            low_sojourn_mean(mu_2=0, m_2=0),
            mu_1 / (1 - rho_H)
            + (lambda_H * m_3 + lambda_L * m_1) / (2 * (1 - rho_H) * (1 - rho_H - lambda_L * mu_1)),
        ),
    ),
    STABLE,
    says="With no stage 2, the means are those of the M/G/1 queue with preemptive-resume priority.",
)

residual_work = (lambda_H * m_3 + lambda_L * m_2) / 2

nonpreemptive_limit = Claim(
    f"{PAPER}/nonpreemptive-limit",
    sp.And(
        sp.Eq(high_sojourn_mean(), mu_3 + residual_work / (1 - rho_H)),
        sp.Eq(
            low_sojourn_mean(mu_1=0, m_1=0),
            mu_2 + residual_work / ((1 - rho_H) * (1 - rho_H - lambda_L * mu_2)),
        ),
    ),
    STABLE,
    says="With no stage 1, the means are Cobham's for the M/G/1 queue with non-preemptive priority.",
)


def two_moments(mean: sp.Expr, square: sp.Expr) -> paper.Transform:
    """A transform's Taylor polynomial, which is all that a mean sojourn time depends on."""
    return lambda point: 1 - mean * point + square * point**2 / 2


def mean_of(transform: sp.Expr) -> sp.Expr:
    """Minus the slope at s = 0 of a quotient whose two parts both vanish there."""
    (bottom,) = (
        factor.base for factor in transform.args if factor.is_Pow and factor.exp == -1 and factor.has(s)
    )
    (top_1, top_2), (bottom_1, bottom_2) = (
        [part.diff(s, order).subs(s, 0) for order in (1, 2)] for part in (transform * bottom, bottom)
    )
    return (top_1 * bottom_2 - top_2 * bottom_1) / (2 * bottom_1**2)


B_1, B_2, B_3 = two_moments(mu_1, m_1), two_moments(mu_2, m_2), two_moments(mu_3, m_3)
busy_period = two_moments(mu_3 / (1 - rho_H), m_3 / (1 - rho_H) ** 3)

means_from_transforms = Claim(
    f"{PAPER}/means-from-transforms",
    sp.And(
        sp.Eq(mean_of(unfold(high_sojourn_transform(s, B_2(s), B_3(s)))), high_sojourn_mean()),
        sp.Eq(
            mean_of(low_sojourn_transform(s, B_1, B_2, busy_period, 1 - rho, "resume")), low_sojourn_mean()
        ),
    ),
    STABLE,
    says="The slopes at 0 of the two sojourn transforms, under resume, are the closed-form means. SymPy "
    "differentiated the transforms' Taylor polynomials; the kernel checks the identities that result.",
    display=r"-\widetilde W_H'(0) = E[W_H],\quad -\widetilde W_L'(0) = E[W_L]",
)

light = {symbol: sp.Rational(value) for symbol, value in rates_and_moments(ex.LIGHT).items()}
first, second, third = (ex.stage(ex.LIGHT, which).transform for which in (1, 2, 3))
high_point = lambda_H * (1 - z)

high_transform = Claim(
    f"{PAPER}/high-transform",
    sp.Eq(
        by.chain_pgf(z, 1, ex.LIGHT, rule),
        high_sojourn_transform(high_point, second(high_point), third(high_point)),
    ),
    cases=[light | {z: point, rule: which} for point, which in (("1/2", ex.RESUME), ("-1/3", ex.PRINTED))],
    digits=by.DIGITS,
    says="With Poisson H arrivals, the H sojourn transform at lambda_H (1 - z) generates H's number.",
    remark=described(ex.LIGHT),
)

low_transforms = [
    Claim(
        f"{PAPER}/low-transform-{name}",
        sp.Eq(
            by.chain_pgf(z, 2, ex.LIGHT, which),
            low_sojourn_transform(
                lambda_L * (1 - z),
                first,
                second,
                lambda point: phi(lambda_H, 1 / mu_3, point),
                by.chain_pmf(0, 0, ex.LIGHT, which),
                name,
            ),
        ),
        cases=[light | {z: point} for point in ("1/2", "-1/3")],
        digits=by.DIGITS,
        says=f"With Poisson arrivals and the rule {name}, the L sojourn transform at lambda_L (1 - z) "
        "generates L's number.",
        display=r"E[z^{N_L}] = \widetilde W_L(s) = p_0 B_2(s)\,"
        r"\frac{\theta C_b + (s - \lambda_L + \kappa)(C - C_b)}{s - \lambda_L + \lambda_L A},"
        r"\quad s = \lambda_L (1 - z)",
        remark=described(ex.LIGHT),
    )
    for which, name in enumerate(paper.RESTART_RULES, 1)
]

UNCAPPED = [
    *((ex.ERLANG, which) for which in ex.RULES),
    (ex.BURSTY, ex.RESUME),
    (ex.TWO_MAPS, ex.PRINTED),
    (ex.CYCLIC, ex.STATIONARY),
]

no_cap = Claim(
    f"{PAPER}/no-cap",
    sp.And(
        sp.Eq(by.model_mean(level, example, rule), by.chain_mean(level, example, rule)),
        sp.Eq(by.model_pmf(i, j, example, rule), by.chain_pmf(i, j, example, rule)),
    ),
    cases=[
        {example: number, rule: which, level: whose, i: whose, j: 3 - whose}
        for number, which in UNCAPPED
        for whose in (1, 2)
    ],
    digits=by.DIGITS,
    says="The generating functions at the starts of stage 2, which need matrices only of the arrival "
    "processes' order, give the means and the joint law under every rule.",
    remark=described(ex.ERLANG, ex.BURSTY, ex.TWO_MAPS, ex.CYCLIC),
)

repeated_roots = Claim(
    f"{PAPER}/no-cap-repeated-roots",
    sp.Eq(by.model_mean(2, ex.DEFECTIVE, rule), by.chain_mean(2, ex.ERLANG, rule)),
    cases=[{rule: which} for which in (ex.RESUME, ex.PRINTED)],
    digits=by.DIGITS,
    says="They do so also when roots in the unit disc coincide.",
    remark=described(ex.ERLANG, ex.DEFECTIVE),
)
