"""Combinations of summands that telescope, and of integrands that are derivatives."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import sympy as sp

from prioq_sym.functions.registry import theory_of
from prioq_sym.proof.kernel.algebra import Algebra
from prioq_sym.proof.kernel.derivatives import derivative
from prioq_sym.proof.kernel.field import Atom, Quotient
from prioq_sym.proof.kernel.written import cancelled
from prioq_sym.proof.search.gosper import Line
from prioq_sym.proof.search.linear import Vector, combination, dependencies
from prioq_sym.proof.search.matching import calls_in, is_primitive, named_parts, reduced
from prioq_sym.proof.search.spelling import by_monomials, factored, monomial, spell
from prioq_sym.symbolic.terms import (
    Call,
    Term,
    call,
    is_call,
    is_users,
    outer_parts,
    slope,
    substitute,
    symbols_of,
)

Moving = Callable[[Atom], bool]
MOST_CANDIDATES = 260


@dataclass
class Solution:
    """The bodies, with these weights, are the difference or the derivative of the sum of `pieces`."""

    weights: Vector
    pieces: dict[Term, Quotient]  # each term with its coefficient

    def term(self, algebra: Algebra) -> Term:
        parts = [stem * spell(algebra, multiple) for stem, multiple in self.pieces.items()]
        # The multiples of a logarithm may have a limit only together, as u log(1 - u) and -log(1 - u) at 1.
        for logarithm in calls_in(sp.Add(*parts), "log"):
            alike = [part for part in parts if logarithm in sp.Mul.make_args(part)]
            if len(alike) > 1:
                joint = factored(algebra.of(sp.Add(*(part / logarithm for part in alike))))
                parts = [joint * logarithm, *(part for part in parts if part not in alike)]
        return sp.Add(*parts)


def mixed(weights: Vector, solutions: list[Solution]) -> Solution:
    zero = weights[0] * 0
    stems = dict.fromkeys(stem for solution in solutions for stem in solution.pieces)
    return Solution(
        [combination(weights, column) for column in zip(*(s.weights for s in solutions), strict=True)],
        {stem: combination(weights, [s.pieces.get(stem, zero) for s in solutions]) for stem in stems},
    )


def cancelling(algebra: Algebra, bodies: list[Term], k: sp.Symbol, is_moving: Moving) -> list[Solution]:
    values = [algebra.of(body) for body in reduced(algebra.context, bodies)]
    return [Solution(weights, {}) for weights in dependencies(values, _or_depends(is_moving, k))]


def _or_depends(is_moving: Moving, k: sp.Symbol) -> Moving:
    return lambda atom: is_moving(atom) or k in symbols_of(atom.term)


def hypergeometric(
    algebra: Algebra, bodies: list[Term], k: sp.Symbol, is_moving: Moving
) -> list[Solution] | None:
    """Gosper's algorithm on each kind of term in turn, harmonic numbers first. None if it does not apply."""
    line, zero = Line(algebra, k), algebra.of(0)
    rests = [algebra.of(body) for body in bodies]
    solutions = [Solution([zero + int(i == j) for j in range(len(bodies))], {}) for i in range(len(bodies))]
    for _ in range(40):
        if not any(rests):
            return [solution for solution in solutions if any(solution.weights)]
        present = [atom for atom in algebra.field.atoms if any(atom in rest.atoms() for rest in rests)]
        atoms = [
            atom
            for atom in present
            if atom is not line.atom
            and (
                k in symbols_of(atom.term)
                or (is_moving(atom) and all(by_monomials(r, [atom]) is not None for r in rests))
            )
        ]
        tables = [table for rest in rests if (table := by_monomials(rest, atoms)) is not None]
        if len(tables) < len(rests):
            return None
        slow = [is_call(atom.term, "harmonic") for atom in atoms]
        powers = max(
            (key for table in tables for key in table),
            key=lambda key: (sum(itertools.compress(key, slow)), key),
        )
        images = [
            algebra.of(substitute(atom.term, {k: k + 1})) ** power
            for atom, power in zip(atoms, powers, strict=True)
        ]
        fast = monomial(
            algebra,
            atoms,
            tuple(0 if is_slow else power for power, is_slow in zip(powers, slow, strict=True)),
        )
        ratio = (
            math.prod(
                (image for image, is_slow in zip(images, slow, strict=True) if not is_slow), start=zero + 1
            )
            / fast
        )
        if not ratio or not line.is_rational(ratio):
            return None
        term, following = monomial(algebra, atoms, powers), math.prod(images, start=zero + 1)
        found = line.telescope(ratio, [table.get(powers, zero) for table in tables])
        found = [(weights, multiple) for weights, multiple in found if any(weights) or any(slow)]
        rests = [combination(w, rests) - line.shift(r, 1) * following + r * term for w, r in found]
        solutions = [mixed(weights, solutions) for weights, _ in found]
        for solution, (_, multiple) in zip(solutions, found, strict=True):
            solution.pieces[sp.S.One] = solution.pieces.get(sp.S.One, zero) + multiple * term
    return None


def by_ansatz(
    algebra: Algebra, bodies: list[Term], k: sp.Symbol, is_moving: Moving, name: str
) -> list[Solution]:
    """Try polynomial multiples of the parts of the bodies."""
    stems = list(
        dict.fromkeys(v for body in bodies for piece in pieces(body, k) for v in _variants(piece, k, name))
    )
    multipliers = [k**power for power in range(4)]
    if name == "integral" and any(body.has(call("cos", k), call("sin", k)) for body in bodies):
        stems, multipliers = [*stems, k], _wave_multipliers(bodies, k)
    elif name == "integral" and any(body.has(call("exp", sp.I * k)) for body in bodies):
        stems, multipliers = [*stems, k], [sp.S.One, *(call("exp", sign * sp.I * k) for sign in (1, -1))]
    candidates = [(wave, sp.S.One) for wave in _waves_of_quotients(bodies, k)] if name == "integral" else []
    candidates += [(stem, multiplier) for multiplier in multipliers for stem in stems][:MOST_CANDIDATES]
    if name == "sum":
        images = [substitute(stem * power, {k: k + 1}) - stem * power for stem, power in candidates]
    else:
        images = [cancelled(derivative(stem * power, k)) for stem, power in candidates]
    values = [algebra.of(term) for term in reduced(algebra.context, [*images, *bodies])]
    is_real = not any(body.has(sp.I) for body in bodies)  # then so must the weights be
    moving = _or_depends(lambda atom: is_moving(atom) or (is_real and atom.term is sp.I), k)
    solutions = []
    for vector in dependencies(
        [*(-v for v in values[: len(images)]), *values[len(images) :]], moving, len(images)
    ):
        found: dict[Term, Quotient] = {}
        for weight, (stem, power) in zip(vector, candidates, strict=False):
            if weight:
                polynomial = power.is_polynomial(k)
                key = stem if polynomial else stem * power
                found[key] = weight * algebra.of(power if polynomial else 1) + found.get(key, 0)
        solutions.append(Solution(vector[len(images) :], found))
    return solutions


def _wave_multipliers(bodies: list[Term], u: sp.Symbol) -> list[Term]:
    """Monomials in cos(u) and sin(u); in u too, if it stands outside all sines and cosines."""
    without_waves = [body.replace(_is_wave, lambda _: sp.Dummy()) for body in bodies]
    degrees = range(3 if u in symbols_of(*without_waves) else 1)
    return [
        call("cos", u) ** a * call("sin", u) ** b * u**c for c in degrees for a in range(3) for b in (0, 1)
    ]


def _waves_of_quotients(bodies: list[Term], u: sp.Symbol) -> list[Term]:
    """Neighbouring waves over a slow one combine, as sin((n + 1) u) - sin((n - 1) u) = 2 cos(n u) sin(u)."""

    def speeds(*terms: Term) -> list[Term]:
        waves = calls_in(sp.Tuple(*terms), "sin", "cos")
        return list(dict.fromkeys(filter(None, (slope(wave.operands[0], u) for wave in waves))))

    divisors = (part.base for part in outer_parts(sp.Tuple(*bodies)) if part.is_Pow and part.exp == -1)
    pairs = itertools.product(filter(symbols_of, speeds(*bodies)), speeds(*divisors), ("sin", "cos"))
    return [call(name, (fast - slow) * u) for fast, slow, name in pairs]


def _is_wave(term: Term) -> bool:
    return is_call(term, "sin", "cos")


def pieces(term: Term, k: sp.Symbol) -> list[Term]:
    """The products that `term` is made of, without their constant and polynomial factors."""
    if k not in symbols_of(term) or term == k:
        return [sp.S.One]
    if term.is_Add:
        return list(dict.fromkeys(piece for part in term.args for piece in pieces(part, k)))
    if term.is_Mul or (term.is_Pow and term.exp.is_Integer and 0 < term.exp < 5):
        parts = term.args if term.is_Mul else [term.base] * term.exp
        return list(
            dict.fromkeys(sp.Mul(*choice) for choice in itertools.product(*(pieces(p, k) for p in parts)))
        )
    return [term]


def _variants(piece: Term, k: sp.Symbol, name: str) -> Iterator[Term]:
    choices = []
    for factor in sp.Mul.make_args(piece):
        base, times = factor.as_base_exp()
        if times.is_Integer and times > 0:
            choices += [_neighbours(base, k, name)] * int(times)
        elif name == "integral" and k in symbols_of(base):
            choices.append(
                [base ** (times + 1), factor, *([call("log", base)] if factor == piece == 1 / base else [])]
            )
        else:
            choices.append(
                [factor, substitute(factor, {k: k - 1})] if name == "sum" and times.is_Integer else [factor]
            )
    return (sp.Mul(*choice) for choice in itertools.product(*choices))


def _neighbours(factor: Term, k: sp.Symbol, name: str) -> list[Term]:
    if _is_wave(factor):
        return [call(wave, *factor.operands) for wave in ("sin", "cos")]
    if name == "sum":
        is_sequence = named_parts(factor) or is_call(factor, "sum", "integral")
        return [factor, substitute(factor, {k: k - 1})] if is_sequence else [factor]
    if is_primitive(factor):
        return [factor, sp.S.One]
    if named_parts(factor) and not is_call(factor, "hyper") and isinstance(factor, Call):
        order, *rest = factor.operands
        if slope(factor.operands[-1], k) or (rest and not is_users(factor) and k not in symbols_of(order)):
            return [factor, *(call(factor.name, order + step, *rest) for step in _steps(factor))]
    return [factor]


def _steps(factor: Term) -> list[int]:
    """Where the derivative is just the next function of the family, the integral is the one before."""
    formula = theory_of(factor.name).derivative.get(-1)
    return [-1] if formula and is_call(formula(*factor.operands), factor.name) else [1]
