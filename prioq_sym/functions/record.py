"""All that the product knows of one function."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from prioq_sym.functions.theory import Theory
from prioq_sym.numeric.arithmetic import Value

# What may follow a letter in LaTeX. The arguments are the subscript, then the superscripts, then the bracket.
LATEX_SHAPES = ("_n^{(a)}(x)", "_n(x)", "_n^{(a)}", "_n", "(x)")


class NoBall(Exception):
    """Raised by a record's `ball` where the function has a value that only its `mpmath` can give."""


@dataclass(frozen=True, kw_only=True)
class Function:
    """A record in a module of `families`, where the registry finds it. Branches are SymPy's."""

    head: Any  # the SymPy class
    arities: Sequence[int] = (1,)

    # Its names in text, which are operators in LaTeX too. With none, a claim or a saved proof cannot hold it.
    text: tuple[str, ...] = ()
    # Its customary letter, followed by one of `LATEX_SHAPES`.
    latex: tuple[str, ...] = ()
    # How a verdict says that the letter was read so.
    called: str = "a special function"

    # From exact numbers and balls to an exact number or an enclosure. It raises where there is no value.
    ball: Callable[..., Value]
    # The same function in mpmath, where its namesake may be another. None if mpmath has none to trust, or
    # nothing is rounded; it returns NotImplemented for arguments that mpmath's does not cover.
    mpmath: Callable[..., Any] | None = None
    # High precision is costly, because `ball` integrates.
    iterative: bool = False

    # Meromorphic in every argument. `ball` is not finite over a pole, so a quadrature needs no other check.
    meromorphic: bool = False
    # Or else meromorphic in argument number `variable`, wherever none of the values that `cuts` makes of the
    # arguments is real and at most 0. It gives None for parameters at which that is not known.
    cuts: Callable[..., Sequence[Value] | None] | None = None
    variable: int = -1
    # Or else holomorphic piece by piece along a real path: this continues the piece to complex balls.
    piece: Callable[..., Value] | None = None

    # For the tail of a series. Either the function as a product of gamma(argument)**exponent, from SymPy's
    # arguments; or a `Ratio` of consecutive terms when its first argument is slope * k + offset, from those
    # two and the values of the other arguments.
    gammas: Callable[..., list[tuple[Any, int]]] | None = None
    order_ratio: Callable[..., Any] | None = None
    # With none, a claim about it can be checked or refuted, but not proved.
    theory: Theory | None = None

    @property
    def name(self) -> str:
        return self.head.__name__
