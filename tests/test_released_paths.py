"""What a release let users import stays where it was."""

import pickle
from importlib import import_module

import pytest

import prioq_sym
from prioq_sym._moved import MOVED

RELEASED = {
    "numeric.evaluate": "evaluate enclose DivergenceError PoleError UndefinedError UnsupportedError",
    "numeric.functions": "humbert_phi1",
    "numeric.result": "Result",
    "proof.claim": "Claim",
    "proof.derivation": "Derivation",
    "proof.verdict": "Verdict",
    "proof.prove": "prove",
    "proof.search.find": "by steps fill",
    "proof.kernel.certificate": "Step Rejected",
    "proof.kernel.check": "Step Rejected verify",
    "symbolic.named": "form unfold witness",
    "chain.chain": "Chain",
}


@pytest.mark.parametrize("path", RELEASED)
def test_released_names_import_from_their_released_modules(path):
    module = import_module(f"prioq_sym.{path}")
    for name in RELEASED[path].split():
        assert getattr(module, name) is getattr(prioq_sym, name, getattr(module, name))


@pytest.mark.parametrize("old", MOVED)
def test_a_moved_module_is_the_same_module(old):
    assert import_module(old) is import_module(MOVED[old])


def test_a_pickle_that_names_a_moved_module_loads():
    assert pickle.loads(b"cprioq_sym.numeric.functions\nhumbert_phi1\n.") is prioq_sym.humbert_phi1
