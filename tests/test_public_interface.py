"""Programs written against a release keep working: no public name, argument or flag may go or change.

After adding one, run this file as a script to bring public_interface.txt up to date.
"""

import argparse
import dataclasses
import inspect
import pkgutil
from importlib import import_module
from pathlib import Path

import sympy as sp

import prioq_sym
from prioq_sym import certificates, forms, lecture
from prioq_sym.cli.main import COMMANDS
from prioq_sym.proof.kernel.check import RULES
from prioq_sym.proof.search import find

PINNED = Path(__file__).with_name("public_interface.txt")


def arguments(name, function, skip=0):
    """A line for each argument, so that a new one changes no old line."""
    try:
        parameters = list(inspect.signature(function).parameters.values())[skip:]
    except ValueError:
        parameters = []
    yield name
    for place, parameter in enumerate(parameter for parameter in parameters if parameter.name != "self"):
        position = f"{place}: " if parameter.kind <= parameter.POSITIONAL_OR_KEYWORD else ""
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        yield f"{name}({position}{stars}{parameter.name}{default})"
    for route in getattr(function, "routes", ()):
        yield f"{name} route={route}"


def python_names():
    for name in prioq_sym.__all__:
        value = getattr(prioq_sym, name)
        yield from arguments(name, value)
        for owner in getattr(value, "__mro__", ()):
            if owner.__module__.startswith("prioq_sym") and not issubclass(owner, sp.Function):
                fields = (
                    [field.name for field in dataclasses.fields(owner)]
                    if dataclasses.is_dataclass(owner)
                    else []
                )
                for member in {*vars(owner), *fields}:
                    if not member.startswith("_"):
                        attribute = getattr(value, member, None)
                        label = f"{name}.{member}"
                        yield from arguments(label, attribute) if callable(attribute) else [label]
    for module, names in [(lecture, ("use_style", "equation", "explore")), (find, ("by", "steps", "fill"))]:
        for name in names:
            yield from arguments(f"{module.__name__}.{name}", getattr(module, name))
    for name in certificates.__all__:
        value, label = getattr(certificates, name), f"certificates.{name}"
        yield from arguments(label, value) if inspect.isfunction(value) or inspect.isclass(value) else [label]


def formulas():
    for found in pkgutil.iter_modules(forms.__path__):
        if not found.name.startswith("_"):
            module = import_module(f"{forms.__name__}.{found.name}")
            for name, value in vars(module).items():
                if not name.startswith("_") and getattr(value, "__module__", None) == module.__name__:
                    yield f"forms.{found.name}.{name}({', '.join(inspect.signature(value).parameters)})"


def flags():
    for command in COMMANDS:
        parser = argparse.ArgumentParser(add_help=False)
        import_module(f"prioq_sym.cli.{command}_command").add_arguments(parser)
        for action in parser._actions:
            yield from (f"prioq {command} {word}" for word in action.option_strings or [action.dest.upper()])


def interface():
    rules = [line for name, rule in RULES.items() for line in arguments(f"rule {name}", rule, skip=1)]
    return sorted({*python_names(), *formulas(), *flags(), *rules})


def test_nothing_public_was_lost_or_added_by_accident():
    pinned, present = set(PINNED.read_text().splitlines()), set(interface())
    assert sorted(pinned - present) == [], "these are promised to users"
    assert sorted(present - pinned) == [], "these are new: pin them, or make them private"


if __name__ == "__main__":
    PINNED.write_text("\n".join(sorted({*interface(), *PINNED.read_text().splitlines()})) + "\n")
