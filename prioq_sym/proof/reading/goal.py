"""What is to be proved, in the form that the kernel, the search and the refuter share."""

from dataclasses import dataclass, field

import sympy as sp
from sympy.logic.boolalg import Boolean


@dataclass(frozen=True)
class Domain:
    """The points where all `conditions` hold. A symbol is real unless it is listed as integer or complex.

    Symbols carry no SymPy assumptions: all that is known of them stands here.
    """

    integers: frozenset[sp.Symbol] = frozenset()
    complexes: frozenset[sp.Symbol] = frozenset()
    conditions: tuple[Boolean, ...] = ()


@dataclass(frozen=True)
class Definition:
    """One clause that defines a sequence: `term` equals `value` for the integer `indices` in `where`.

    `term` applies an undefined SymPy function, as in f(n + 1); an initial value has no indices.
    """

    term: sp.Expr
    value: sp.Expr
    indices: tuple[sp.Symbol, ...] = ()
    where: tuple[Boolean, ...] = ()


@dataclass(frozen=True)
class Goal:
    """`statement` holds at every point of `domain`, for the sequences that `given` defines.

    The statement is a relation, or And and Implies of relations, with every form unfolded. An undefined
    function that `given` does not define stands for any function. A goal as it was written may
    also have `abbreviations`, which are written out before it is judged, and `notes` on how it was read.
    """

    statement: Boolean
    domain: Domain = Domain()
    given: tuple[Definition, ...] = ()
    abbreviations: tuple[Definition, ...] = ()
    notes: tuple[str, ...] = field(default=(), compare=False)
