import json
import shutil
import subprocess
from pathlib import Path

import pytest
import sympy as sp

from prioq_sym import Claim, Derivation, InputError, prove
from prioq_sym.proof import decide
from prioq_sym.proof.reading.statement import read_goal
from prioq_sym.proof.writing.codec import decode_goal, encode_goal
from prioq_sym.proof.writing.layouts import as_appendix

VERSION_1 = Path(__file__).parent / "version-1.json"
AWKWARD = "50% of $x_1$ & {a} #1 \\input{notes} ^^5c ~ <b>Böhm</b> λ 漢 [1]\n\n"
needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def edited(tmp_path, change):
    document = json.loads(VERSION_1.read_text())
    document["proofs"] = document["proofs"][:1]
    change(document)
    (tmp_path / "proof.json").write_text(json.dumps(document))
    return tmp_path / "proof.json"


def test_a_proof_is_saved_and_checked_again_without_the_search(tmp_path, monkeypatch):
    proved = prove("Sum(k*binomial(n,k), (k,0,n)) = n*2^(n-1)", "n integer, n >= 0", timeout=300)
    proved.save(tmp_path / "proof.json")
    monkeypatch.delattr(decide, "find_certificate")
    monkeypatch.delattr(decide, "complete")
    [claim] = Claim.load(tmp_path / "proof.json")
    again = claim.check(timeout=300)
    assert again == "proved" and again.claim.statement == proved.claim.statement


def test_only_a_proof_can_be_saved(tmp_path):
    with pytest.raises(InputError, match="refuted"):
        prove("1 = 2").save(tmp_path / "proof.json")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_version_1_stays_readable(prioq, tmp_path, encoding):
    (tmp_path / "proof.json").write_text(VERSION_1.read_text(), encoding=encoding)
    run = prioq("check", tmp_path / "proof.json", "--json", "--timeout", 300)
    assert run.status == 0 and [row["verdict"] for row in json.loads(run.out)] == ["proved"] * 3


def test_a_goal_comes_back_unchanged():
    goal = read_goal(
        "Implies(x/x > 0 and binomial(-1, n) != 2, "
        "hyper([a], [a], z) = Piecewise((f(n), n > 1), (E^pi, True)))",
        "n even, z complex, x < 10^3000",
        "f(0) = -1/3; f(n+1) = Integral(f(n)*t, (t, 0, oo)) + diff(Max(a, x), x)",
    )
    assert decode_goal(json.loads(json.dumps(encode_goal(goal)))) == goal


@pytest.mark.parametrize(
    "change",
    [
        lambda proof: proof["goal"]["statement"].__setitem__(2, "7"),
        lambda proof: proof["goal"].update(conditions=[]),
        lambda proof: proof["certificate"].update(rule="trust me"),
        lambda proof: proof["certificate"].update(data={}, children=[]),
    ],
)
def test_an_altered_proof_is_rejected(prioq, tmp_path, change):
    run = prioq("check", edited(tmp_path, lambda document: change(document["proofs"][0])), "--timeout", 300)
    assert run.status == 1 and run.out.startswith("undecided") and "rejects" in run.out


@pytest.mark.parametrize(
    "change, complaint",
    [
        (lambda document: document.update(version=2), "version 2"),
        (lambda document: document.pop("format"), "not a saved proof"),
        (lambda document: document.update(proofs=[]), "no list of proofs"),
        (lambda document: document["proofs"][0].pop("certificate"), "malformed"),
        (lambda document: document["proofs"][0]["goal"].update(statement=["sympify", "1"]), "not a formula"),
        (lambda document: document["proofs"][0]["goal"].update(statement="print(1)"), "not a formula"),
        (lambda document: document["proofs"][0]["goal"].update(statement="1"), "not a relation"),
    ],
)
def test_a_malformed_file_is_bad_input(prioq, tmp_path, change, complaint):
    run = prioq("check", edited(tmp_path, change))
    assert (run.status, run.err.count("\n")) == (2, 1) and complaint in run.err


@pytest.mark.parametrize("text", ["", "{", "[" * 100_000, '{"format": 1, "format": "prioq-proof"}'], ids=len)
def test_what_is_not_json_is_bad_input(prioq, tmp_path, text):
    (tmp_path / "proof.json").write_text(text)
    assert prioq("check", tmp_path / "proof.json").status == 2


@needs_tex
def test_the_appendix_compiles_whatever_the_user_wrote(tmp_path):
    odd = (
        sp.Symbol(r"\input{notes}") + sp.Symbol("a__b_") + sp.Symbol(r"\hat{x}_1") ** 2 + sp.Function("f#")(1)
    )
    claims = [
        *Claim.load(VERSION_1),
        Claim(AWKWARD, sp.Eq(odd, 1), says=AWKWARD, source=AWKWARD, expected="refuted"),
        Claim("cases", "harmonic(n, 2)^2 + catalan(n)^2 + Mod(n, 2) > hyper([], [n], 0)", cases=[{"n": 2}]),
    ]
    (tmp_path / "appendix.tex").write_text(
        as_appendix(claim.check(timeout=300).section() for claim in claims)
    )
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "-interaction=batchmode", "appendix.tex"]
    status = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=300).returncode
    assert status == 0, (tmp_path / "appendix.log").read_text(errors="replace")[-1500:]


def test_notebooks_get_typeset_mathematics_and_escaped_text():
    claim = Claim("mine", "Sum(k, (k,1,n)) = n", "n integer", says=AWKWARD, cases=[{"n": 2}])
    for shown in (claim, claim.check()):
        assert r"\sum_{k=1}^{n} k = n" in shown._repr_latex_()
        assert r"\sum_{k=1}^{n} k = n" in shown._repr_markdown_()
        assert "<b>" not in shown._repr_markdown_() and "$x_1$" not in shown._repr_markdown_()
    assert r"&= x^{2}" in Derivation("mine", ["x*x + 0", "x^2"])._repr_latex_()
