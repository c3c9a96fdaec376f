"""One small claim for each way in which a verdict can be wrong. The claims are model-written."""

import json
import string
from pathlib import Path

import pytest
import sympy as sp

import prioq_sym
from prioq_sym import Claim, InputError, PrecisionError, prove

FAULTS = Path(__file__).parent / "faults"
ENTRIES = json.loads((FAULTS / "verdicts.json").read_text())
# A slow machine may run out of time, so a limit is short only where `undecided` is a right answer.
SHORT, PATIENT = 3, 120


def word_for(entry):
    try:
        if "python" in entry:
            letters = {letter: sp.Symbol(letter) for letter in string.ascii_lowercase}
            return eval(entry["python"], {**letters, "sp": sp, "Chain": prioq_sym.Chain}).verdict
        timeout = entry.get("timeout", SHORT if "undecided" in entry["allowed"] else PATIENT)
        return prove(
            entry["statement"], entry["assume"], given=entry.get("given", ()), timeout=timeout
        ).verdict
    except (InputError, PrecisionError):
        return "refused"


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["kind"])
def test_the_verdict_is_a_right_one(entry):
    assert word_for(entry) in entry["allowed"]


@pytest.mark.parametrize("name", ["one-equals-two", "second-derivative"])
def test_the_kernel_rejects_a_saved_proof_of_a_false_statement(name):
    [claim] = Claim.load(FAULTS / f"{name}.json")
    verdict = claim.check()
    assert verdict == "undecided" and verdict.exit_status == 1
    assert "the kernel rejects" in verdict.notes[0]
