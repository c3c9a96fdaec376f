"""The words `MODEL QUANTITY key=value ...`, and the options, that several commands take."""

import argparse
import inspect
from collections.abc import Callable
from typing import Any

from prioq_sym.errors import InputError
from prioq_sym.models.registry import MODELS
from prioq_sym.tables.model_file import read_model
from prioq_sym.tables.words import read_settings

__all__ = [
    "add_certify",
    "add_question",
    "add_workers",
    "python_settings",
    "read_model",
    "read_settings",
    "settings_with_digits",
]


def add_question(parser: argparse.ArgumentParser, *, optional: bool = False) -> None:
    count: dict[str, Any] = {"nargs": "?"} if optional else {}
    models = f"{', '.join(MODELS)}, or a JSON or TOML model file"
    parser.add_argument("model", metavar="MODEL", help=models, **count)
    parser.add_argument("quantity", metavar="QUANTITY", help="such as pmf, mean or wait-cdf", **count)
    parser.add_argument("settings", metavar="key=value", nargs="*", help="parameters and arguments")


def add_certify(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--certify", action="store_true", help="prove every digit at any cost; give no estimate"
    )


def add_workers(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-j", "--workers", metavar="N", help="processes to use (default: all cores, once the work is slow)"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="compute on this Dask cluster")


def settings_with_digits(options: argparse.Namespace) -> dict[str, Any]:
    """The `key=value` words, with `--digits N` as one more of them."""
    settings = read_settings(options.settings)
    if options.digits is not None:
        if "digits" in settings:
            raise InputError("digits is given twice")
        settings["digits"] = options.digits
    return settings


def python_settings(settings: dict[str, Any], function: Callable[..., Any]) -> dict[str, Any]:
    """`settings`, once it is sure that none would be taken for an option of the function that gets them."""
    for key, parameter in inspect.signature(function).parameters.items():
        if key in settings and parameter.kind is parameter.KEYWORD_ONLY:
            raise InputError(f"{key} is not a setting of a model; options start with --")
    return settings
