"""Nothing false is proved: not by the search, and not by a true statement's certificate."""

import itertools
import random
from contextlib import suppress
from dataclasses import replace

import pytest
import sympy as sp
from classics import FALSE, TRUE, goal_of

from prioq_sym.proof.kernel.algebra import Algebra
from prioq_sym.proof.kernel.check import Rejected, first_task, verify
from prioq_sym.proof.kernel.defined import flaw_in
from prioq_sym.proof.kernel.meanings import read
from prioq_sym.proof.reading.building import construct
from prioq_sym.proof.reading.goal import Domain, Goal
from prioq_sym.proof.refuter.mutations import slips
from prioq_sym.proof.refuter.points import Judge
from prioq_sym.proof.search.export import write
from prioq_sym.proof.search.find import find_certificate
from prioq_sym.proof.search.spelling import spell

n, k, x = sp.symbols("n k x")
INTEGERS = [0, 1, 2, 3, -1, 5, -2]
REALS = [sp.Rational(*pair) for pair in ((1, 5), (3, 4), (5, 2), (1, 1), (0, 1), (-1, 3), (-1, 1), (-2, 1))]
QUICK = [
    *("squares", "half-row", "reciprocal", "weighted-geometric", "harmonic-sum", "geometric-tail"),
    *("erlang-moment", "hanoi", "legendre-recurrence", "stable-root", "conservation-law"),
]


def is_proved(goal, certificate=None):
    with suppress(Rejected):
        return bool(verify(goal, certificate or find_certificate(goal, [])))
    return False


def failure_of(goal):
    """A small point where the evaluator, which shares no code with the kernel, finds the goal false."""
    symbols = sorted(
        goal.statement.free_symbols.union(*(c.free_symbols for c in goal.domain.conditions)), key=str
    )
    values = [map(sp.S, INTEGERS if symbol in goal.domain.integers else REALS) for symbol in symbols]
    judge = Judge(goal, 15)
    points = (dict(zip(symbols, choice, strict=True)) for choice in itertools.product(*values))
    inside = itertools.islice(filter(judge.contains, points), 40)
    return next((point for point in inside if judge.at(point).outcome == "fails"), None)


def with_extra(goal, extra):
    left, right = goal.statement.args
    return replace(goal, statement=sp.Eq(left, construct(sp.Add, [right, extra]), evaluate=False))


@pytest.mark.parametrize("name", FALSE)
def test_a_false_or_undefined_statement_is_not_proved(name):
    assert not is_proved(goal_of(*FALSE[name]))


@pytest.mark.parametrize("name", QUICK)
def test_a_flaw_that_is_hard_to_see_spoils_the_proof(name):
    goal, generator = goal_of(*TRUE[name]), random.Random(name)
    certificate = find_certificate(goal, [])
    extras = []
    if n in goal.domain.integers:
        first = next(at for at in (0, 1) if all(c.subs(n, at) != sp.false for c in goal.domain.conditions))
        extras += [sp.KroneckerDelta(n, first), sp.binomial(n, generator.randint(61, 90))]
    for symbol in sorted(goal.statement.free_symbols - goal.domain.integers, key=str)[:1]:
        extras += [sp.Max(0, sp.Rational(1, 10**9) - symbol), symbol / 10**60]
    for mutant in (with_extra(goal, extra) for extra in extras):
        assert not is_proved(mutant, certificate)
    assert not is_proved(with_extra(goal, generator.choice(extras)))
    assert is_proved(goal, certificate)


@pytest.mark.parametrize("name", QUICK)
def test_a_slip_or_a_wider_domain_is_proved_only_if_it_still_holds(name):
    goal, generator = goal_of(*TRUE[name]), random.Random(name)
    certificate = find_certificate(goal, [])
    statements = [slip.result() for slip in generator.sample(list(slips(goal.statement)), 4)]
    mutants = [replace(goal, statement=statement) for statement in statements if statement is not None]
    for condition in goal.domain.conditions:
        others = tuple(other for other in goal.domain.conditions if other != condition)
        mutants.append(replace(goal, domain=replace(goal.domain, conditions=others)))
    false = [mutant for mutant in mutants if failure_of(mutant) is not None]
    assert false
    assert not any(is_proved(mutant, certificate) for mutant in false)
    assert not is_proved(generator.choice(false))


def random_term(generator):
    def line():
        return generator.choice([n, k, n - k, 2 * n, -n, n + k, 2 * k - n]) + generator.randint(-2, 2)

    def base():
        return generator.choice(
            [x, 1 - x, -x, x**2 - 1, (x - 1) ** 2, x / (x + 2), sp.S(-4), 2 * x + 2, n - 1]
        )

    factors = [
        lambda: sp.binomial(line(), line(), evaluate=False),
        lambda: sp.binomial(generator.choice([x, -x]) + line(), line(), evaluate=False),
        lambda: sp.rf(generator.choice([0, x, sp.S.Half]) + line(), line(), evaluate=False),
        lambda: sp.factorial(line(), evaluate=False) ** generator.choice([1, -1]),
        lambda: base() ** line(),
        lambda: base() ** (line() / 2),
        lambda: (base() * base()) ** sp.Rational(generator.choice([1, 3, -1]), generator.choice([2, 3])),
        lambda: sp.log(base() * base()) + sp.Abs(base()),
        lambda: (base() - sp.sqrt(base() ** 2 + generator.choice([0, 1, x]))) ** (line() / 2),
        lambda: sp.harmonic(line(), evaluate=False) + sp.fibonacci(line(), evaluate=False),
        lambda: sp.cos(sp.pi * line() / 2 + x) + sp.floor(line() / 2),
    ]
    return sp.Mul(*(generator.choice(factors)() for _ in range(generator.randint(1, 2))))


@pytest.mark.parametrize("seed", range(2))
def test_a_normal_form_has_the_value_of_its_term(seed):
    generator, compared = random.Random(seed), 0
    while compared < 12:
        choices = [[n >= 0, n >= 2, n < 0], [k >= 0, k <= n, k > n], [x > 0, x >= 1, x < 0, x <= -1, x < 1]]
        domain = Domain(frozenset([n, k]), frozenset(), tuple(map(generator.choice, choices)))
        context, term = first_task(Goal(sp.true, domain))[0].context, random_term(generator)
        if flaw_in(context, read(term)) is None:
            algebra = Algebra(context)
            spelt = spell(algebra, algebra.of(read(term)))
            if flaw_in(context, spelt) is None:
                compared += 1
                assert failure_of(Goal(sp.Eq(term, write(spelt), evaluate=False), domain)) is None, (
                    term,
                    domain,
                )
