"""A certificate as lines that a reader can follow."""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from prioq_sym.proof.kernel.certificate import Step
from prioq_sym.proof.writing.description import Line
from prioq_sym.proof.writing.formulas import Shown, joined, shown, tex_escaped


def outline(step: Step, number: str = "1", depth: int = 0) -> Iterator[Line]:
    """Each step is followed by the steps that prove what it leaves open."""
    yield Line(f"step {number}", f"by {step.rule}", depth)
    for name, item in step.data.items():
        yield Line(name, _shown_item(item), depth + 1)
    for position, child in enumerate(step.children, 1):
        yield from outline(child, f"{number}.{position}", depth + 1)


def _shown_item(item: Any) -> Shown:
    if isinstance(item, tuple | list):
        inner = joined(map(_shown_item, item))
        return Shown(f"({inner.text})", rf"\left({inner.latex}\right)")
    if isinstance(item, sp.Basic):
        return shown(item)
    return Shown(str(item), rf"\text{{{tex_escaped(str(item))}}}")
