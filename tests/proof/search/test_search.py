"""True identities are proved, by certificates that the kernel accepts after they were saved and loaded.

A seeded few of the harder ones are tried; set PRIOQ_ALL_IDENTITIES=1 for all of them.
"""

import json
import os
import random

import pytest
from classics import CLASSICS, HARDER, REFERENCE, TRUE, goal_of

from prioq_sym.proof.kernel.check import Step, verify
from prioq_sym.proof.search.find import fill
from prioq_sym.proof.writing.codec import decode_step, encode_step

SOME_HARDER = (
    list(HARDER) if os.environ.get("PRIOQ_ALL_IDENTITIES") else random.Random(1).sample(list(HARDER), 8)
)


@pytest.mark.parametrize("name", [*REFERENCE, *CLASSICS, *SOME_HARDER])
def test_a_true_identity_is_proved(name):
    goal = goal_of(*TRUE[name])
    saved = json.dumps(encode_step(fill(goal, Step("search"))))
    report = verify(goal, decode_step(json.loads(saved)))
    assert not report.poles
