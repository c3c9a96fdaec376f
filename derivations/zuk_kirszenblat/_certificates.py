"""A few words for writing certificates. The kernel checks what they build; none is trusted."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy as sp
from sympy import Eq, pi

from prioq_sym import unfold
from prioq_sym.forms.zuk_kirszenblat import theta
from prioq_sym.proof.kernel.certificate import Step

n, m, x, ANGLE = sp.symbols("n m x phi")
ALGEBRA = Step("algebra")


def step(rule: str, *children: Step, **data: Any) -> Step:
    return Step(rule, {key: _mapped(unfold, value) for key, value in data.items()}, children)


def substituted(proof: Step, values: dict[sp.Symbol, sp.Expr]) -> Step:
    data = {key: _mapped(lambda part: part.xreplace(values), value) for key, value in proof.data.items()}
    return Step(proof.rule, data, tuple(substituted(child, values) for child in proof.children))


def _mapped(change: Any, value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(_mapped(change, part) for part in value)
    if isinstance(value, Eq):
        return equation(*map(change, value.args))
    return change(value) if isinstance(value, sp.Basic) else value


def equation(left: Any, right: Any) -> Eq:
    return Eq(left, right, evaluate=False)


def integrate(antiderivative: Any = 0) -> Step:
    """Together, the integrands are this function's derivative, and what stands outside them balances."""
    function = unfold(sp.S(antiderivative)).xreplace({theta: ANGLE})
    return step("integrate", ALGEBRA, ALGEBRA, index=ANGLE, lower=0, upper=pi, antiderivative=function)


class Instance(NamedTuple):
    fact: str
    at: tuple[tuple[sp.Symbol, Any], ...]
    statement: Eq


def instance(fact: str, statement: Eq, **values: Any) -> Instance:
    at = {sp.Symbol(name): unfold(sp.S(value)) for name, value in values.items()}
    return Instance(
        fact, tuple(at.items()), equation(*(unfold(side).xreplace(at) for side in statement.args))
    )


def subtract(*terms: tuple[Any, Instance], then: Step = ALGEBRA) -> Step:
    """Take these multiples of known equations from the goal, and prove what is left."""
    proof = step("combine", then, equations=tuple((multiple, used.statement) for multiple, used in terms))
    for _, used in terms:
        proof = step("use", proof, fact=used.fact, at=used.at)
    return proof


@dataclass(frozen=True)
class Lemma:
    name: str
    statement: Eq
    given: tuple[Any, ...]
    proof: Step

    def __call__(self, **values: Any) -> Instance:
        return instance(self.name, self.statement, **values)


def having(*lemmas: Lemma, then: Step) -> Step:
    """Prove the lemmas in order, each for all its n, m and x, and then the goal."""
    for lemma in reversed(lemmas):
        variables = lemma.statement.free_symbols
        kinds = {"integers": tuple(v for v in (n, m) if v in variables), "reals": (x,) * (x in variables)}
        then = step(
            "lemma", lemma.proof, then, statement=lemma.statement, name=lemma.name, given=lemma.given, **kinds
        )
    return then


def at_value(symbol: sp.Symbol, value: Any, there: Step, elsewhere: Step) -> Step:
    return step(
        "cases", step("substitute", there, symbol=symbol, value=value), elsewhere, condition=Eq(symbol, value)
    )


def induction(*first: Step, start: int = 0, on: sp.Symbol = n, then: Step) -> Step:
    """A proof for each of the first values from `start`, and one that may use the fact "hypothesis"."""
    for offset, proof in reversed(list(enumerate(first))):
        then = at_value(on, start + offset, proof, then)
    return step("induction", then, on=on, start=start)
