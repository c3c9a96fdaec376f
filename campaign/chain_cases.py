"""A `Chain` of one of several families: questions for it, and their values by brute force and by balance."""

import operator
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from random import Random
from types import SimpleNamespace
from typing import Any, NamedTuple

import sympy as sp
from flint import acb, arb

from campaign.brute_force import BruteForce, OutOfReach, State
from campaign.cases import Ask, Case, Point, Question, balance, ball, draw_count, draw_when
from campaign.parameters import HEAVY, MERGING, PERIODIC, SCALES, converted, load, nearly_one, rate
from campaign.queues import Jumps
from prioq_sym import Chain

QUANTITIES = ("pmf", "probability", "mean")
SYMBOLS = sp.symbols("i j")
# With one of these, a family's rules are read by SymPy for the product, or by Python for the judge.
_SYMPY = SimpleNamespace(min=sp.Min, eq=sp.Eq)
_PYTHON = SimpleNamespace(min=min, eq=operator.eq)


class Family(NamedTuple):
    """`rules(spelling, *state, **parameters)` lists jumps, rates and conditions. Counts start at 0."""

    rules: Callable[..., list[tuple[State, Any, Any]]]
    parameters: dict[str, Any]
    width: int = 1
    stable: bool = True
    # Past this count, a birth-and-death chain holds no further surprise.
    settled: int = 0


def _servers(_: Any, i: Any, *, a: Any, b: Any, c: int, patience: Any) -> list[Any]:
    return [((1,), a, True), ((-1,), b * _.min(i, c), i > 0), ((-1,), patience * (i - c), i > c)]


def _room(_: Any, i: Any, *, a: Any, b: Any, room: int) -> list[Any]:
    return [((1,), a, i < room), ((-1,), b, i > 0)]


def _far_change(_: Any, i: Any, *, a: Any, b: Any, far: int, slow: Any, growth: Any) -> list[Any]:
    return [((1,), a, True), ((-1,), b, (i > 0) & (i <= far)), ((-1,), slow + growth * (i - far), i > far)]


def _batches(_: Any, i: Any, *, a: Any, b: Any) -> list[Any]:
    return [((1,), a / 5, True), ((2,), a / 10, True), ((3,), a / 5, True), ((-1,), b, i > 0)]


def _tandem(_: Any, i: Any, j: Any, *, a: Any, b: Any, second: Any) -> list[Any]:
    return [((1, 0), a, True), ((-1, 1), b, i > 0), ((0, -1), second, j > 0)]


def _priority(_: Any, i: Any, j: Any, *, a: Any, b: Any) -> list[Any]:
    return [
        ((1, 0), a / 3, True),
        ((0, 1), a * 2 / 3, True),
        ((-1, 0), b, i > 0),
        ((0, -1), b, _.eq(i, 0) & (j > 0)),
    ]


def _retrials(_: Any, i: Any, j: Any, *, a: Any, b: Any, again: Any) -> list[Any]:
    free, busy = _.eq(j, 0), j > 0
    return [((0, 1), a, free), ((1, 0), a, busy), ((-1, 1), again * i, free), ((0, -1), b, busy)]


def _clock(_: Any, i: Any, j: Any, *, a: Any, b: Any, phases: int) -> list[Any]:
    last = phases - 1
    return [((0, 1), a * phases, j < last), ((1, -last), a * phases, _.eq(j, last)), ((-1, 0), b, i > 0)]


def _family(random: Random, kind: str) -> Family:
    b = rate(random, kind)
    rho = load(random, kind, 60)
    usual = {"a": rho * b, "b": b}
    if kind == PERIODIC:
        return Family(_clock, usual | {"phases": random.choice([5, 12, 30])}, 2)
    if kind == MERGING:
        critical = Family(_room, {"a": b * nearly_one(random), "b": b, "room": 40}, settled=40)
        return random.choice([critical, Family(_tandem, usual | {"second": b * nearly_one(random)}, 2)])
    if kind == SCALES:  # a second well, or a drift to infinity, beyond a deep valley
        far, growth = (
            random.choice([30, 100, 250]),
            usual["a"] / random.choice([300, 1000]) * random.randint(0, 2),
        )
        changes = {"far": far, "slow": usual["a"] / random.choice([1, 2, 4]), "growth": growth}
        return Family(_far_change, usual | changes, stable=growth > 0, settled=far + 1000)
    c, room = random.randint(1, 6), random.choice([3, 20, 400])
    patience = b * random.choice([0, 0, 1, 10]) / 10
    families = [
        Family(_servers, {"a": rho * b * c, "b": b, "c": c, "patience": patience}, settled=c),
        Family(_room, {"a": b * load(random, kind, 150), "b": b, "room": room}, settled=room),
        Family(_batches, usual),
        Family(_tandem, usual | {"second": b * 2}, 2),
        Family(_retrials, usual | {"again": rate(random)}, 2),
        Family(_priority, usual, 2),
    ]
    return random.choice(families[: 5 if kind == HEAVY else 6])


class ChainCase(Case):
    subject = "chain"

    def __init__(self, random: Random, kind: str) -> None:
        self.kind, self.family = kind, _family(random, kind)
        self.state = SYMBOLS[: self.family.width]
        rules = self.family.rules(_SYMPY, *self.state, **converted(self.family.parameters, sp.Rational))
        self.rules = [rule[:2] if rule[2] is True else rule for rule in rules if rule[1] != 0]
        self.origin = (0,) * self.family.width
        self.chain: Chain | None = None
        self._judges: dict[State, BruteForce] = {}

    def draw(self, random: Random) -> Question:
        unit = 1 / self.family.parameters["a" if self.kind == PERIODIC else "b"]
        quantity, given = (
            random.choice(QUANTITIES),
            draw_when(random, self.kind, unit, may_be_stationary=True),
        )
        i, count = self.state[0], min(draw_count(random, self.kind), self.family.parameters.get("room", 150))
        if given and random.random() < 0.4:
            given["start"] = (random.randint(1, 3), *self.origin[1:])
        if quantity == "pmf":
            given["of"] = (count, *(random.randint(0, 1) for _ in self.state[1:]))
        elif quantity == "probability":
            given["of"] = random.choice([i >= count, sp.Eq(sum(self.state), count)])
        else:
            given["of"] = random.choice([i, self.state[-1], sum(self.state) ** 2, sp.Min(i, 2), 1 / (1 + i)])
        return Question(quantity, given)

    def has_value(self, question: Question) -> bool:
        return self.family.stable or bool({"t", "s"} & set(question.arguments))

    def ask(self, question: Question) -> Any:
        self.chain = self.chain or Chain(self.state, self.rules)
        return getattr(self.chain, question.quantity)(question.arguments["of"], **_keywords(question))

    def line(self, question: Question) -> str:
        state, rules, of = (
            sp.sstr(part, sympy_integers=True) for part in (self.state, self.rules, question.arguments["of"])
        )
        keywords = "".join(f", {key}={value!r}" for key, value in _keywords(question).items())
        return f"Chain({state}, {rules}).{question.quantity}({of}{keywords})"

    def moves(self, state: State, parameters: dict[str, Any]) -> Jumps:
        for jump, speed, holds in self.family.rules(_PYTHON, *state, **parameters):
            if holds:
                yield speed, tuple(map(operator.add, state, jump))

    def brute_force(self, question: Question) -> acb:
        given = question.arguments
        start = given.get("start", self.origin)
        if start not in self._judges:
            moves = partial(self.moves, parameters=converted(self.family.parameters, float))
            self._judges[start] = BruteForce(moves, len(start), {start: 1})
        if self.family.settled and not {"t", "s"} & set(given):
            return self._birth_and_death(question)
        return self._judges[start].mean(self._observable(question), t=given.get("t"), s=given.get("s"))

    def _observable(self, question: Question) -> Callable[[State], Any]:
        of = question.arguments["of"]
        if question.quantity == "pmf":
            return of.__eq__
        function = sp.lambdify(self.state, of, "math")
        return lambda state: function(*state)

    def _birth_and_death(self, question: Question) -> acb:
        """The product form in balls, which cross a valley that doubles cannot. The tail is geometric."""
        observable, moves = self._observable(question), partial(self.moves, parameters=self.family.parameters)
        weight, total, value = acb(1), acb(0), acb(0)
        for n in range(self.family.settled + 4000):
            total, value = total + weight, value + weight * ball(observable((Fraction(n),)))  # type: ignore[arg-type]
            up = sum(speed for speed, to in moves((n,)) if to == (n + 1,))
            if not up:
                return value / total
            ratio = up / sum(speed for speed, to in moves((n + 1,)) if to == (n,))
            weight *= ball(ratio)
            if n > self.family.settled and ratio < 1 and n % 20 == 0:
                rest = (2 * weight * (n + 2) ** 2 / ball(1 - ratio) ** 3).real
                if rest < value.real * arb(10) ** -(question.arguments["digits"] + 5):
                    return (value + arb(0, rest.upper())) / (total + arb(0, rest.upper()))
        raise OutOfReach

    def laws(self, question: Question, ask: Ask) -> Iterator[Callable[[], acb]]:
        given = question.arguments
        whole = 1 / ball(given.get("s", 1))
        if question.quantity == "pmf" and "t" not in given and self.family.rules is not _clock:
            moves = partial(self.moves, parameters=self.family.parameters)
            yield lambda: balance(moves, tuple, given["of"], lambda near: ask(question.but(of=near)), given)
        elif question.quantity == "probability":
            yield lambda: whole - ask(question.but(of=~given["of"]))


def _keywords(question: Question) -> dict[str, Any]:
    return {
        key: str(value) if isinstance(value, Point) else converted(value, str)
        for key, value in question.arguments.items()
        if key != "of"
    }
