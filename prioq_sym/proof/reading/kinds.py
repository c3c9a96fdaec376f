"""The words and letters for kinds of numbers, and the conditions that they stand for."""

from collections.abc import Iterable
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from prioq_sym.errors import InputError
from prioq_sym.proof.reading.building import construct, substitute

SIGNS = {"positive": sp.Gt, "nonnegative": sp.Ge, "negative": sp.Lt, "nonpositive": sp.Le, "nonzero": sp.Ne}
PARITIES = {"even": 0, "odd": 1}
SETS = {"integer": sp.S.Integers, "real": sp.S.Reals, "complex": sp.S.Complexes}
KINDS = (*SETS, *SIGNS, *PARITIES)

NOUNS = ("integer", "int", "real", "natural", "number")
MEANINGS = {kind: [kind] for kind in KINDS} | {"int": ["integer"], "natural": ["integer", "nonnegative"]}
# These say nothing, and may stand only beside a word that does.
LINKING = ("is", "are", "all", "both", "strictly", "non", "number", "numbers")

_SIGNED_SETS = {"": [], ">0": ["positive"], ">=0": ["nonnegative"]}
LETTERS = {
    **{f"Z{mark}": ["integer", *sign] for mark, sign in _SIGNED_SETS.items()},
    **{f"R{mark}": ["real", *sign] for mark, sign in _SIGNED_SETS.items()},
    **dict.fromkeys(("N", "N0"), MEANINGS["natural"]),
    **{name: ["integer", "positive"] for name in ("N^+", "N^*", "N>0", "Z^+")},
    **{"R^+": ["real", "positive"], "C": ["complex"]},
}


def singular(word: str) -> str:
    return word.lower().removesuffix("s")


def conditions_of(subject: sp.Expr, kinds: Iterable[str]) -> list[Boolean]:
    """That `subject` is of all these kinds. To be an integer, real or complex is to lie in a set."""
    conditions = []
    for kind in kinds:
        if kind in SIGNS:
            conditions.append(construct(SIGNS[kind], [subject, sp.S.Zero]))
        elif kind in PARITIES:
            remainder = construct(sp.Mod, [subject, sp.Integer(2)])
            conditions += conditions_of(subject, ["integer"])
            conditions.append(construct(sp.Eq, [remainder, sp.Integer(PARITIES[kind])]))
        else:
            conditions.append(sp.Contains(subject, SETS[kind], evaluate=False))
    return conditions


def as_relations(statement: Any) -> Any:
    """`statement` with an equation for each membership of a set."""
    equations = {}
    for membership in statement.atoms(sp.Contains):
        subject, numbers = membership.args
        if numbers is sp.S.Integers:
            equations[membership] = construct(sp.Eq, [subject, construct(sp.floor, [subject])])
        elif numbers is sp.S.Reals:
            equations[membership] = construct(sp.Eq, [construct(sp.im, [subject]), sp.S.Zero])
        else:
            raise InputError(
                f"that {subject} is in {numbers} can only be assumed, by itself: as in 'z complex'"
            )
    return substitute(statement, equations) if equations else statement
