"""Editors and type checkers see the public names, the quantities and their arguments, through a stub.

After adding one of them, run this file as a script to write prioq_sym/__init__.pyi again.
"""

import inspect
import subprocess
import sys
from pathlib import Path

import prioq_sym
from prioq_sym.models.base import Model, quantity_method

STUB = Path(__file__).parent.parent / "prioq_sym" / "__init__.pyi"
HEAD = """\
# Written by tests/test_static_types.py. The package loads its names on first use, and a model's quantities
# get their arguments from a decorator, so static tools would see neither.
# ruff: noqa: E501, I001, RUF022
# fmt: off
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, SupportsComplex, SupportsFloat, TypeAlias, overload

{imports}

__version__: str
__all__ = {names}

_Count: TypeAlias = int | str
_Real: TypeAlias = float | Fraction | Decimal | str
_Number: TypeAlias = SupportsFloat | SupportsComplex | complex | str
"""
# With one value for each of these, the answer is one result.
SINGLE = {"n": "_Count", "t": "_Real | None", "x": "_Real", "p": "_Real"}
REQUIRED = {"n", "x", "p"}
OTHERS = {"level": "int | None", "s": "_Number | None"}


def parameter(name, method, single):
    if name == "route":
        routes = ", ".join(f'"{route}"' for route in method.routes)
        return (
            f"route: {f'Literal[{routes}] | ' if routes else ''}str | None = None"  # editors offer the names
        )
    if name in ("digits", "certify"):
        default = inspect.signature(method).parameters[name].default
        return f"{name}: {type(default).__name__} = {default}"
    if name in SINGLE:
        kind = SINGLE[name] if single else "_Number | Iterable[Any]" + " | None" * (name not in REQUIRED)
        return f"{name}: {kind}" + " = None" * (name not in REQUIRED)
    return f"{name}: {OTHERS.get(name, 'Any')} = None"


def quantity_lines(method):
    sweeps = bool(SINGLE.keys() & method.arguments)
    summary = " ".join((inspect.getdoc(method) or "").partition("\n\n")[0].split())
    body = f'\n        """{summary}"""' if summary else " ..."
    for single in (True, False)[: 1 + sweeps]:
        listed = ", ".join(parameter(name, method, single) for name in (*method.arguments, "certify"))
        yield from ["    @overload"] * sweeps
        yield f"    def {method.__name__}(self, *, {listed}) -> {'Result' if single else 'Any'}:{body}"


def stub():
    imports, classes = [], []
    for name in prioq_sym.__all__:
        value = getattr(prioq_sym, name)
        is_model = isinstance(value, type) and issubclass(value, Model)
        imports.append(f"from {value.__module__} import {name} as {'_' * is_model}{name}")
        if is_model:
            classes += ["", f"class {name}(_{name}):", f'    """{value.__doc__.splitlines()[0]}"""']
            classes += [
                line for key in value.quantities() for line in quantity_lines(quantity_method(value, key))
            ]
    head = HEAD.format(imports="\n".join(imports), names=str(prioq_sym.__all__).replace("'", '"'))
    return head + "\n".join(classes) + "\n"


def test_the_stub_is_up_to_date():
    assert STUB.read_text() == stub(), "run tests/test_static_types.py as a script"


def test_importing_the_package_loads_no_library():
    script = "import sys, prioq_sym; print(*{'sympy', 'flint', 'mpmath', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script]).split() == []


if __name__ == "__main__":
    STUB.write_text(stub())
