"""Sections 2 to 4 in symbols: the arrival and service processes, and the generators' blocks."""

import sympy as sp

from prioq_sym import Claim
from prioq_sym.forms.zhao_lian_guo_wang import (
    RESTART_RULES,
    Arrivals,
    Blocks,
    Queue,
    Stage,
    lambda_H,
    lambda_L,
    mu_1,
    mu_2,
    mu_3,
    restarted_effort,
)

PAPER = "zhao-lian-guo-wang"


def equations(lefts: list[sp.Expr], right: sp.Expr = sp.S.Zero) -> sp.Basic:
    return sp.And(*(sp.Eq(left, right, evaluate=False) for left in dict.fromkeys(lefts)), evaluate=False)


def row_sums(blocks: Blocks) -> list[sp.Expr]:
    """Left unevaluated, so that it is the kernel that finds them to vanish."""
    return [
        sp.Add(*(entry for entry in row if entry != 0), evaluate=False)
        for block_row in blocks.block_rows()
        for row in block_row.tolist()
    ]


def symbolic_queue(arrival_orders: tuple[int, int], orders: tuple[int, int, int], restart: str) -> Queue:
    high, low = (Arrivals.symbolic(name, order) for name, order in zip("HL", arrival_orders, strict=True))
    first, second, third = (Stage.symbolic(number, order) for number, order in enumerate(orders, 1))
    return Queue(high, low, first, second, third, restart)


def defined(stage: Stage) -> list[sp.Basic]:
    """The stage's mean exists and is not 0, as holds for every phase-type law."""
    return [sp.Ne(stage.S.det(), 0), sp.Ne(sp.expand(sum(stage.beta * stage.S.adjugate())), 0)]


def switching_law(process: Arrivals) -> sp.Matrix:
    """The stationary phase of a MAP of order 2, times the sum of its two switching rates."""
    generator = process.D0 + process.D1
    return sp.Matrix([[generator[1, 0], generator[0, 1]]])


general = symbolic_queue((2, 2), (2, 3, 4), "printed")
first = general.stage_1

high_law, low_law = switching_law(general.high), switching_law(general.low)
joint_law = sp.kronecker_product(high_law, low_law)

superposition = Claim(
    f"{PAPER}/superposition",
    sp.And(
        equations(list(joint_law * (general.D0 + general.D1 + general.D2))),
        sp.Eq(sum(joint_law * general.D1), sum(high_law * general.high.D1) * sum(low_law), evaluate=False),
        sp.Eq(sum(joint_law * general.D2), sum(low_law * general.low.D1) * sum(high_law), evaluate=False),
        evaluate=False,
    ),
    says="For two MAPs of order 2 with symbolic entries, the product of their phase laws is stationary for "
    "D0 + D1 + D2, and D1 and D2 give each its own arrival rate.",
    source="section 2.1, equations 2.(1)-(2)",
    origin="printed",
    display=r"(\pi_H \otimes \pi_L)(D_0 + D_1 + D_2) = 0,"
    r"\quad \pi D_1 e = \lambda_H,\quad \pi D_2 e = \lambda_L",
)

stationary_phase = Claim(
    f"{PAPER}/stationary-phase",
    sp.And(
        equations(list(first.beta_star * (first.S + first.exits * first.beta))),
        sp.Eq(Stage(first.beta_star, first.S).moment(1), first.moment(2) / (2 * first.moment(1))),
        evaluate=False,
    ),
    defined(first),
    says="For a stage 1 of order 2 with symbolic entries, beta (-S)^-1 / mu is the stationary phase beta*, "
    "and the mean from beta* is the mean residual life.",
    source="section 2.2",
    origin="printed",
    display=r"\beta_1^* (S_1 + S_1^0 \beta_1) = 0,\quad \mu_1^* = \frac{E[X_1^2]}{2 \mu_1}",
)

generator_rows = Claim(
    f"{PAPER}/row-sums",
    equations(row_sums(general.blocks(cap=3))),
    defined(first),
    says="Every row of the generator sums to 0, for symbolic MAPs of orders 2 and 2, symbolic stages of "
    "orders 2, 3 and 4, and the cap 3, at which every kind of block row occurs.",
    source="equations 4.(1)-(16)",
    origin="rebuilt",
    display=r"B_1 e + B_0 e = 0,\quad B_2 e + A_1 e + A_0 e = 0,\quad (A_2 + A_1 + A_0) e = 0",
    remark="Some block-diagonal matrices appear as one block column in the text we had.",
)

other_rules = [rule for rule in RESTART_RULES if rule != "printed"]

other_generator_rows = Claim(
    f"{PAPER}/row-sums-other-rules",
    equations(
        [
            total
            for rule in other_rules
            for total in row_sums(symbolic_queue((2, 1), (2, 1, 3), rule).blocks(3))
        ]
    ),
    defined(first),
    says="The rows also sum to 0 under the rules resume, stationary and repeat, for symbolic MAPs of "
    "orders 2 and 1, symbolic stages of orders 2, 1 and 3, and the cap 3.",
    source="extends equations 4.(1)-(16)",
    display=generator_rows.display,
)

auxiliary_rows = Claim(
    f"{PAPER}/auxiliary-row-sums",
    equations(row_sums(general.auxiliary_blocks())),
    says="Every row of the auxiliary queue's generator sums to 0, for a symbolic MAP of order 2 and "
    "symbolic stages of orders 3 and 4.",
    source="equations 3.(1)-(4)",
    origin="rebuilt",
    display=r"\hat Q e = 0",
)


def auxiliary_drifts() -> tuple[sp.Expr, sp.Expr]:
    """v A0 e and v A2 e of the auxiliary queue, for Poisson arrivals and exponential stages."""
    high, low = (Arrivals(sp.Matrix([-rate]), sp.Matrix([rate])) for rate in (lambda_H, lambda_L))
    one, two, three = (Stage(sp.eye(1), sp.Matrix([-1 / mean])) for mean in (mu_1, mu_2, mu_3))
    blocks = Queue(high, low, one, two, three).auxiliary_blocks()
    (phase,) = (blocks.A0 + blocks.A1 + blocks.A2).T.nullspace()
    return sum(phase.T * blocks.A0) / sum(phase), sum(phase.T * blocks.A2) / sum(phase)


up, down = auxiliary_drifts()
POSITIVE = "lambda_H > 0, lambda_L > 0, mu_1 > 0, mu_2 > 0, mu_3 > 0"

cap_exists_printed = Claim(
    f"{PAPER}/cap-exists-printed",
    sp.Lt(up, down),
    [POSITIVE, lambda_H * mu_3 + lambda_L * (mu_1 + mu_2) < 1],
    says="In the text we had, a stable queue has a cap for every tolerance. That needs the auxiliary queue "
    "to drift down, which is stated here for Poisson arrivals and exponential stages.",
    source="section 3, after 3.(10)",
    origin="printed",
    expected="refuted",
)

cap_exists = Claim(
    f"{PAPER}/cap-exists",
    sp.Eq(up, lambda_H * (mu_2 + mu_3) * down, evaluate=False),
    POSITIVE,
    says="For Poisson arrivals and exponential stages, the auxiliary queue's upward drift is lambda_H "
    "(mu_2 + mu_3) times its downward drift; so it is stable exactly when that factor is below 1.",
    source="corrects section 3",
    corrects=cap_exists_printed.id,
)

interrupted = lambda_H * sp.eye(2) - first.S
restarting = interrupted - lambda_H * sp.ones(2, 1) * first.beta_star
uninterrupted = sum(first.beta * interrupted.adjugate() * first.exits) / interrupted.det()

restart_effort = Claim(
    f"{PAPER}/restart-effort",
    sp.Eq(
        sum(first.beta_star * restarting.adjugate()),
        restarted_effort(uninterrupted, mu_1=first.moment(1)) * restarting.det(method="berkowitz"),
        evaluate=False,
    ),
    [*defined(first), lambda_H > 0, sp.Ne(interrupted.det(), 0), sp.Ne(uninterrupted, 1)],
    says="With Poisson H arrivals and a symbolic stage 1 of order 2, a stage that starts and restarts from "
    "beta* takes mu_1 / (1 - B_1(lambda_H)) - 1 / lambda_H of service on average. So one that starts "
    "from beta and restarts from beta* takes exactly mu_1.",
    display=r"\beta_1^* (\lambda_H I - S_1 - \lambda_H e \beta_1^*)^{-1} e"
    r" = \frac{\mu_1}{1 - B_1(\lambda_H)} - \frac{1}{\lambda_H}",
)
