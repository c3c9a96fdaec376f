"""One display of each kind that manuscripts have."""

import json
from pathlib import Path

import pytest

from prioq_sym.documents.meaning.answering import answers
from prioq_sym.documents.meaning.walk import steps_in
from prioq_sym.documents.source.reader import read_passages

DISPLAYS = json.loads(Path(__file__).with_name("displays.json").read_text())


@pytest.mark.parametrize("display", DISPLAYS, ids=lambda display: display["kind"])
def test_each_kind_of_display(display, tmp_path):
    latex = display["latex"].strip("$")
    path = tmp_path / "paper.tex"
    path.write_text(latex if latex.startswith(r"\begin") else rf"\[ {latex} \]")
    steps = steps_in(read_passages(path), display["assume"])
    found = [list(answers(step.question, 30))[-1] for step in steps]
    verdicts = {answer.verdict for answer in found}
    assert found
    if display["want"] == "settled":
        assert verdicts & {"proved", "checked"}, found
    assert ("proved" if display["want"] == "not proved" else "refuted") not in verdicts, found
