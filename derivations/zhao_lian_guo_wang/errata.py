"""Where the text we had disagrees with a chain described move by move, and what holds in its place."""

import sympy as sp

from prioq_sym import Claim
from prioq_sym.forms.zhao_lian_guo_wang import lambda_H, lambda_L, mu_1, mu_2, mu_3, printed_load

from . import _examples as ex
from . import _witnesses as by
from ._examples import described, example, n, rates_and_moments, rule
from .matrices import PAPER

rho = lambda_H * mu_3 + lambda_L * (mu_1 + mu_2)

work_is_kept_printed = Claim(
    f"{PAPER}/work-is-kept-printed",
    sp.Eq(by.chain_pmf(0, 0, example, ex.PRINTED), 1 - rho),
    cases=[rates_and_moments(ex.ERLANG)],
    digits=by.DIGITS,
    says="Section 2.2 restarts only interrupted customers from beta*, and with Poisson arrivals that keeps "
    "the mean work, so P(empty) = 1 - rho. In the text we had, the generator starts every stage 1 "
    "that follows an H service from beta*; the statement is that this is the same queue.",
    source="equation 4.(9), block A1^10",
    origin="printed",
    expected="refuted",
    remark=described(ex.ERLANG),
)

work_is_kept = Claim(
    f"{PAPER}/work-is-kept",
    sp.Eq(by.chain_pmf(0, 0, example, rule), 1 - rho),
    cases=[
        rates_and_moments(number) | {rule: which}
        for number, which in ((ex.ERLANG, ex.RESUME), (ex.ERLANG, ex.STATIONARY), (ex.BURSTY, ex.RESUME))
    ],
    digits=by.DIGITS,
    says="If a customer who has not been served starts from beta, P(empty) = 1 - rho: under resume for any "
    "arrivals, and under stationary for Poisson H arrivals.",
    source="corrects equation 4.(9)",
    corrects=work_is_kept_printed.id,
    remark=described(ex.ERLANG, ex.BURSTY),
)

# Stage 1 is Erlang-2, so that mu_1* = 3 mu_1 / 4, and stage 2 is exponential.
erlang_load = printed_load((1 + lambda_H * mu_1 / 2) ** -2, 1 / (1 + lambda_H * mu_2))
fast_restart = {lambda_H: 1, lambda_L: "2/5", mu_1: 1, mu_2: 1, mu_3: "1/5"}

stability_printed = Claim(
    f"{PAPER}/stability-printed",
    sp.Implies(erlang_load < 1, rho < 1),
    cases=[fast_restart],
    says="In the text we had, if mu_1 >= mu_1* the queue is stable only if rho < 1. Here stage 1 is "
    "Erlang-2 and stage 2 exponential, and the premise is the printed generator's condition for "
    "stability.",
    source="section 2.2",
    origin="printed",
    expected="refuted",
)

uninterrupted, uncontested = sp.symbols("f g")
rho_H = lambda_H * mu_3


def saturated_load(which: sp.Expr) -> sp.Expr:
    """Below 1 exactly when lambda_L is below the rate at which a never-empty L queue is served."""
    return rho_H + (1 - rho_H) * lambda_L * mu_2 / by.saturated_second_stage(example, which)


def with_transforms(number: int) -> dict[sp.Symbol, sp.Expr]:
    case = rates_and_moments(number)
    at_rate = (ex.stage(number, which).transform(sp.Rational(case[lambda_H])) for which in (1, 2))
    return case | dict(zip((uninterrupted, uncontested), at_rate, strict=True))


stability = Claim(
    f"{PAPER}/stability",
    sp.Eq(saturated_load(ex.PRINTED), printed_load(uninterrupted, uncontested)),
    cases=[with_transforms(number) for number in (ex.ERLANG, ex.SLOW_RESTART)],
    digits=by.DIGITS,
    says="With Poisson H arrivals, the load that decides the printed generator's stability has a closed "
    "form in f = B_1(lambda_H) and g = B_2(lambda_H). It can lie on either side of rho.",
    source="corrects section 2.2",
    corrects=stability_printed.id,
    remark=described(ex.ERLANG, ex.SLOW_RESTART) + " The second has rho = 49/50 and is unstable.",
)

stability_by_rho = Claim(
    f"{PAPER}/stability-by-rho",
    sp.Eq(saturated_load(rule), rho),
    cases=[
        rates_and_moments(number) | {rule: which}
        for number in (ex.BURSTY, ex.SLOW_RESTART)
        for which in (ex.RESUME, ex.STATIONARY)
    ],
    digits=by.DIGITS,
    says="Under resume and stationary, rho decides stability, for MAP arrivals too and whatever mu_1* is.",
    remark=described(ex.BURSTY, ex.SLOW_RESTART),
)

stability_by_drift = Claim(
    f"{PAPER}/stability-by-drift",
    sp.Eq(saturated_load(rule), by.model_load(example, rule)),
    cases=[rates_and_moments(ex.BURSTY) | {rule: which} for which in (ex.PRINTED, ex.REPEAT)],
    digits=by.DIGITS,
    says="Under printed and repeat, the mean number of L arrivals between starts of stage 2 decides "
    "stability.",
    remark=described(ex.BURSTY),
)

dominated = by.model_high_tail(n, example) <= by.auxiliary_tail(n, example)

cap_bound_printed = Claim(
    f"{PAPER}/cap-bound-printed",
    dominated,
    cases=[{n: 3, example: ex.LONG_REST}],
    digits=by.DIGITS,
    says="In the text we had, the auxiliary queue's tail bounds that of H. But what is left of a stage 2 "
    "can be longer than a fresh one.",
    source="section 3, last paragraph",
    origin="printed",
    expected="refuted",
    remark=described(ex.LONG_REST, rules=False),
)

cap_bound = Claim(
    f"{PAPER}/cap-bound",
    dominated,
    cases=[
        {n: count, example: number} for number in (ex.ERLANG, ex.BURSTY, ex.HEAVY) for count in (0, 3, 12)
    ],
    digits=by.DIGITS,
    says="The bound holds where stage 2 is exponential or Erlang: no phase then has more left than a fresh "
    "stage.",
    source="corrects section 3",
    corrects=cap_bound_printed.id,
    remark=described(ex.ERLANG, ex.BURSTY, ex.HEAVY, rules=False),
)

auxiliary_law_unique_printed = Claim(
    f"{PAPER}/auxiliary-law-unique-printed",
    sp.Eq(by.auxiliary_nullity(example, 1), 1),
    cases=[{example: ex.TWO_MAPS}],
    says="In the text we had, the auxiliary queue is built from D01 and D1, and its boundary equations "
    "have one solution. Those matrices keep the phase of L, which never moves.",
    source="equations 3.(2)-(4) and 3.(7)-(9)",
    origin="printed",
    expected="refuted",
    remark=described(ex.TWO_MAPS, rules=False),
)

auxiliary_law_unique = Claim(
    f"{PAPER}/auxiliary-law-unique",
    sp.Eq(by.auxiliary_nullity(example, 0), 1),
    cases=[{example: number} for number in (ex.TWO_MAPS, ex.CYCLIC)],
    says="Built from the H process alone, the auxiliary queue has one stationary law.",
    source="corrects equations 3.(2)-(4)",
    corrects=auxiliary_law_unique_printed.id,
    remark=described(ex.TWO_MAPS, ex.CYCLIC, rules=False),
)
