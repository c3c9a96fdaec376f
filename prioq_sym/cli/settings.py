"""The words `MODEL QUANTITY key=value ...` that several commands take."""

import argparse
import json
import os
from collections.abc import Iterable
from typing import Any

from prioq_sym.errors import InputError, quoted
from prioq_sym.models.base import Model
from prioq_sym.models.registry import MODELS, model_class


def add_question(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=f"{', '.join(MODELS)}, or a JSON or TOML model file")
    parser.add_argument("quantity", metavar="QUANTITY", help="such as pmf, mean or wait-cdf")
    parser.add_argument("settings", metavar="key=value", nargs="*", help="parameters and arguments")


def read_settings(words: Iterable[str]) -> dict[str, Any]:
    """Numbers stay text. Commas make a list, and a value that starts with [ or { is JSON."""
    settings: dict[str, Any] = {}
    for word in words:
        key, equals, text = word.partition("=")
        key = key.strip().replace("-", "_")
        if not equals or not key:
            raise InputError(f"expected key=value, not {quoted(word)}")
        if key in settings:
            raise InputError(f"{quoted(key)} is given twice")
        settings[key] = _value(key, text.strip())
    return settings


def read_model(word: str) -> tuple[type[Model], dict[str, Any]]:
    """The model that a name or a file stands for, and the parameters that the file sets."""
    if word in MODELS or not (os.path.isfile(word) or word.lower().endswith((".json", ".toml"))):
        return model_class(word), {}
    from prioq_sym.tables.model_file import read_model_file

    return read_model_file(word)


def _value(key: str, text: str) -> Any:
    if text.startswith(("[", "{")):
        try:
            return json.loads(text, parse_float=str, parse_int=str)
        except (ValueError, RecursionError) as error:
            raise InputError(f"{quoted(key)} is not valid JSON: {error}") from None
    return text.split(",") if "," in text else text
