import json

import pytest

from prioq_sym import Preemptive, RoundedInputWarning

QUEUE = ("arrival=2,2/3", "service=2,1", "servers=2")


def test_json_is_one_document_with_the_value_as_text(prioq):
    run = prioq("eval", "preemptive", "mean", "level=1", *QUEUE, "--digits", "5", "--json")
    assert json.loads(run.out) == {"value": "1.3333", "digits": 5, "error": "exact", "route": "closed-form"}


def test_one_levels_entry_can_be_set(prioq):
    whole = prioq("eval", "preemptive", "mean", "level=2", *QUEUE)
    by_entry = prioq(
        "eval",
        "preemptive",
        "mean",
        "level=2",
        "arrival=2,9",
        "arrival.2=2/3",
        "service=2",
        "service.2=1",
        "servers=2",
    )
    assert (by_entry.status, by_entry.out) == (0, whole.out)


@pytest.mark.parametrize(
    "words, cause",
    [
        ("preemptive mean level=1 arrival=-1,1 service=3", "arrival.1 must not be negative"),
        ("preemptive mean level=1 arrival=1,1 service=3,3,3", "service has 3 rates but arrival has 2"),
        ("preemptive mean level=1 arrival=1,1 service=3 servers=2.5", "servers must be a whole number"),
        ("preemptive mean level=2 arrival=2,1 service=3", "level 2 is unstable: its load is 1"),
        ("preemptive mean level=1 arival=1,1 service=3", "did you mean 'arrival'"),
        ("preemptive maen level=1 arrival=1,1 service=3", "did you mean 'mean'"),
        ("premptive mean level=1 arrival=1,1 service=3", "did you mean 'preemptive'"),
        ("preemptive decay-rate arrival=1,1 service=3", "has no decay-rate; it has pmf"),
        ("preemptive mean arrival=1,1 service=3", "needs level="),
        ("preemptive mean level=1 service=3", "needs arrival="),
        ("preemptive pmf n=1 arrival=1,1 service=3", "add level="),
        ("preemptive mean level=1 t=1 s=1 arrival=1,1 service=3", "not both"),
        ("preemptive mean level=1 s=-1 arrival=1,1 service=3", "positive real part"),
        ("preemptive mean level=1 arrival=1,1 service=3 --digits 1e9", "digits must be at most"),
        ("preemptive mean level=1 arrival=1,1 service=3 --nonsense", "--nonsense"),
        ("preemptive", "QUANTITY"),
    ],
)
def test_bad_input_gets_one_line_that_names_the_cause(prioq, words, cause):
    run = prioq("eval", *words.split())
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err


def test_a_float_that_looks_rounded_is_warned_of_only_past_15_digits(recwarn):
    queue = Preemptive(arrival=[1 / 3, 0.1], service=1)
    queue.mean(level=1, digits=15)
    assert not recwarn
    with pytest.warns(RoundedInputWarning, match="arrival.1=0.3333333333333333"):
        queue.mean(level=1)
