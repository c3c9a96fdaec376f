"""What the judges need of a case, which is one model or chain with its parameters."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import product
from random import Random
from typing import Any, NamedTuple

from flint import acb, arb, fmpq

from campaign.brute_force import Moves, OutOfReach, State
from campaign.parameters import ORDINARY, PERIODIC

Arguments = dict[str, Any]


class Point(NamedTuple):
    """A value of s."""

    real: Fraction
    imag: Fraction

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)

    def __str__(self) -> str:
        return f"{self.real}+{self.imag}j" if self.imag else str(self.real)


class Question(NamedTuple):
    quantity: str
    arguments: Arguments

    def but(self, quantity: str | None = None, **arguments: Any) -> "Question":
        return Question(quantity or self.quantity, self.arguments | arguments)


# The product's answer to a further question, with spare digits.
Ask = Callable[[Question], acb]


class Case:
    subject: str
    kind: str

    def draw(self, random: Random) -> Question:
        raise NotImplementedError

    def ask(self, question: Question) -> Any:
        raise NotImplementedError

    def line(self, question: Question) -> str:
        """The question in Python."""
        raise NotImplementedError

    def has_value(self, question: Question) -> bool:
        """If not, the only right answer is a refusal."""
        return True

    def routes(self, question: Question) -> tuple[str, ...]:
        return ()

    def brute_force(self, question: Question) -> acb:
        raise NotImplementedError

    def laws(self, question: Question, ask: Ask) -> Iterator[Callable[[], acb]]:
        """Ways to get the value from others, which conservation ties to it."""
        raise NotImplementedError


def ball(number: Any) -> acb:
    return acb(*(arb(fmpq(*Fraction(part).as_integer_ratio())) for part in (number.real, number.imag)))


def draw_when(random: Random, kind: str, unit: Fraction, *, may_be_stationary: bool) -> Arguments:
    """No argument, or t, or s. `unit` is the length of a typical service, or of a period."""
    which = random.choice(["", "", "t", "t", "s"] if may_be_stationary else ["t", "t", "s"])
    if which == "s":
        real = 1 / draw_time(random, ORDINARY if kind == PERIODIC else kind, unit)
        return {"s": Point(real, random.choice([0, 0, 1, 7]) / unit)}
    return {"t": draw_time(random, kind, unit)} if which else {}


def draw_time(random: Random, kind: str, unit: Fraction) -> Fraction:
    if kind == PERIODIC and random.random() < 0.7:  # an oscillation can outlast a hundred periods
        return unit * Fraction(random.randint(10, 1500), 10)
    extreme = random.random() < (0.05 if kind == ORDINARY else 0.3)
    decade = random.choice([-12, -4, 2, 3, 5, 8] if extreme else [-1, 0, 0, 0, 1])
    return unit * Fraction(random.randint(3, 30), 10) * Fraction(10) ** decade


def draw_count(random: Random, kind: str) -> int:
    far = random.random() < (0.05 if kind == ORDINARY else 0.25)
    return random.choice([25, 60, 150, 1000]) if far else random.randint(0, 6)


def balance(
    moves: Moves,
    state_of: Callable[[State], State],
    counts: State,
    chance: Callable[[State], acb],
    given: Arguments,
) -> acb:
    """The probability of `counts`, or its transform, from the flow out of its neighbours, in exact rates."""
    state, s = state_of(counts), ball(given.get("s", 0))
    inflow = acb("s" in given and counts == tuple(given.get("start", (0,) * len(counts))))
    for near in product(*(range(max(0, count - 3), count + 4) for count in counts)):
        if rate := sum(rate for rate, to in moves(state_of(near)) if to == state):
            inflow += ball(rate) * chance(near)
    out = sum(rate for rate, _ in moves(state))
    if not out:
        raise OutOfReach
    return inflow / (s + ball(out))
