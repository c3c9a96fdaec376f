"""The catalogue is an example for users, so it may use nothing that they may not."""

import ast
import inspect
import sys
from importlib import import_module
from pathlib import Path

import pytest

import prioq_sym
from prioq_sym import certificates

FOLDER = Path(__file__).parents[2] / "derivations"
LIBRARIES = {*sys.stdlib_module_names, "sympy", "mpmath", "flint", "numpy"} - {"importlib"}
NAMED_TUPLES = {"_asdict", "_replace", "_fields"}


def is_public(module, name):
    if module == "prioq_sym":
        return name in prioq_sym.__all__
    if module == "prioq_sym.certificates":
        return name in certificates.__all__
    if module == "prioq_sym.forms":
        return not name.startswith("_")
    if module.startswith("prioq_sym.forms.") and not name.startswith("_"):
        # What a module of forms has imported from further down is not its to offer.
        value = getattr(import_module(module), name)
        home = value.__module__ if inspect.isfunction(value) or inspect.isclass(value) else module
        return home.startswith("prioq_sym.forms.")
    return module.partition(".")[0] in LIBRARIES


def private_uses(source, depth):
    """`depth` counts the packages that a relative import may climb without leaving the catalogue."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name.partition(".")[0] not in LIBRARIES)
        elif isinstance(node, ast.ImportFrom) and node.level:
            yield from [ast.unparse(node)] * (node.level > depth)
        elif isinstance(node, ast.ImportFrom):
            yield from (alias.name for alias in node.names if not is_public(node.module, alias.name))
        elif isinstance(node, ast.Attribute) and node.attr.startswith("_") and not node.attr.endswith("__"):
            yield from [node.attr] * (ast.unparse(node.value) != "self" and node.attr not in NAMED_TUPLES)


@pytest.mark.parametrize("path", sorted(FOLDER.rglob("*.py")), ids=lambda path: str(path.relative_to(FOLDER)))
def test_a_derivation_uses_the_public_interface_alone(path):
    assert list(private_uses(path.read_text(), len(path.relative_to(FOLDER).parts))) == []


@pytest.mark.parametrize(
    "source",
    [
        "from prioq_sym.numeric.balls import to_ball",
        "import prioq_sym.solvers.dense",
        "from prioq_sym import solvers",
        "from prioq_sym.certificates import replaced",
        "from prioq_sym.forms.selen_fralix import form",
        "from ...solvers import dense",
        "def moves(chain):\n    return chain._moves",
    ],
)
def test_each_way_to_an_internal_is_seen(source):
    assert list(private_uses(source, depth=2))
