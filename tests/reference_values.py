"""The reference records: values from brute-force chains and exact formulas, with the digits to trust."""

import json
from pathlib import Path

import mpmath
import pytest

from prioq_sym.models.registry import model_class


def records(model):
    listed = json.loads((Path(__file__).parent / "reference" / f"{model}.json").read_text())
    return [pytest.param(record, id=f"{index}-{record['quantity']}") for index, record in enumerate(listed)]


def assert_reproduced(record, **extra):
    """The record and we both round correctly, so we may differ by one unit of its last digit at most."""
    parameters = dict(record["model"])
    queue = model_class(parameters.pop("model"))(**parameters)
    got = queue.evaluate(record["quantity"], digits=record["digits"] + 3, **record["args"], **extra)
    with mpmath.workdps(record["digits"] + 20):
        expected = mpmath.mpc(record["value"], record.get("imag", "0"))
        size = max(abs(expected.real), abs(expected.imag))
        unit = mpmath.mpf(10) ** (mpmath.floor(mpmath.log10(size)) + 1 - record["digits"])
        assert abs(got - expected) <= unit, f"{got} is not {record['value']}"
    return got
