import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import sympy as sp

from prioq_sym import Claim, InputError, prove, witness
from prioq_sym.proof.claim import check_all


def claim_that(action):
    def body():
        action()
        return 1

    return Claim("test", sp.Eq(witness("W")(body)(), 1), cases=[{}])


@pytest.mark.parametrize("action", [lambda: time.sleep(1000), lambda: sum(range(10**15))])
def test_a_claim_past_its_time_is_undecided_and_the_next_is_still_checked(action):
    stuck, fine = check_all([claim_that(action), claim_that(int)], timeout=1)
    assert stuck == "undecided" and "time limit" in stuck.notes[-1]
    assert fine == "checked"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a memory limit")
def test_a_claim_past_its_memory_is_undecided():
    claim = claim_that(lambda: bytes(400 << 20))
    assert "memory limit" in claim.check(memory=100).notes[-1]
    assert claim.check(memory=1000) == "checked"


@pytest.mark.parametrize("action, note", [(lambda: os._exit(1), "died"), (lambda: [][0], "IndexError")])
def test_a_crash_is_undecided(action, note):
    verdict = claim_that(action).check()
    assert verdict == "undecided" and note in verdict.notes[-1]


def test_verdicts_keep_their_order_across_workers():
    claims = [Claim(str(number), f"x = {number}", cases=[{"x": 3}]) for number in range(7)]
    verdicts = list(check_all(claims, workers=3))
    assert [verdict.claim.id for verdict in verdicts] == list("0123456")
    assert [verdict.claim.id for verdict in verdicts if verdict == "checked"] == ["3"]


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text("from prioq_sym import prove\nprint('once')\nprint(prove('1 = 2').verdict)\n")
    assert (
        subprocess.run([sys.executable, script], capture_output=True, text=True).stdout == "once\nrefuted\n"
    )


def test_a_thread_may_prove():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(prove, "1 = 2").result() == "refuted"


@pytest.mark.parametrize("limits", [{"timeout": 0}, {"timeout": "soon"}, {"memory": -1}])
def test_bad_limits_are_refused(limits):
    with pytest.raises(InputError):
        prove("x = x", **limits)
