from fractions import Fraction
from pathlib import Path

import pytest

from prioq_sym import InputError, load_model

LONG = "0.12345678901234567890123456789012"
JSON = f'{{"model": "preemptive", "version": 1, "arrival": [{LONG}, "2/3"], "service": 1e1, "servers": 2}}'
TOML = f'# Größe\nmodel = "preemptive"\narrival = [{LONG}, "2/3"]\nservice = 1_0.0\nservers = 2\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        JSON,
        TOML,
        "// saved today\r\n"
        + JSON.replace('"model": "preemptive"', '" Model ": "Preemptive "').replace("}", ",}"),
        TOML.replace("servers =", "SERVERS\u00a0=").replace('"2/3"', "“2/3”") + 'title = "A desk"',
    ],
    ids=["json", "toml", "typed json", "typed toml"],
)
def test_decimals_are_read_exactly_however_the_file_was_saved(text, encoding):
    Path("desk.txt").write_bytes(text.encode(encoding))
    queue = load_model("desk.txt")
    assert (queue.arrival, queue.service, queue.servers) == ((Fraction(LONG), Fraction(2, 3)), (10, 10), 2)


@pytest.mark.parametrize(
    "text, cause",
    [
        (JSON.replace("servers", "server"), "did you mean 'servers'"),
        (JSON.replace('"version": 1', '"version": 2'), "version '2'"),
        (JSON.replace('"version"', '"Servers"'), "'servers' is given twice"),
        (JSON.replace(": 2}", ": null}"), "servers is null"),
        (JSON.replace("1e1", "NaN"), "must be a number"),
        (JSON.replace("1e1", '"1,5"'), "must be a number"),
        (JSON.replace("preemptive", "preemtive"), "did you mean 'preemptive'"),
        (JSON[:-5], "line 1 is not valid JSON"),
        (TOML.replace('"2/3"', "2/3"), "line 3.*needs quotes"),
        (TOML.replace("1_0.0", "inf"), "must be a number"),
        (TOML.replace("1_0.0", "2024-01-02"), "must be a rational number"),
        ("arrival = 1", 'the key "model"'),
        ("[1, 2]", 'the key "model"'),
        (" ", "empty"),
    ],
)
def test_a_faulty_file_is_refused_with_its_name(text, cause):
    Path("desk.json").write_text(text)
    with pytest.raises(InputError, match=f"desk.json: .*{cause}"):
        load_model("desk.json")


def test_commands_take_a_file_and_override_it(prioq):
    Path("desk.toml").write_text('model = "nonpreemptive"\narrival = [0.5, 0.9]\nservice = 1')
    words = ["desk.toml", "wait-mean", "level=2", "--digits", "3"]
    assert prioq("eval", *words, "arrival.2=1/4").out == "6.00\n"
    assert prioq("table", *words, "arrival.2=0.1,0.3").out.split()[-4:] == ["0.1", "3.00", "0.3", "8.00"]
    Path("theirs.csv").write_text("arrival.2,value\n0.1,3.00")
    assert prioq("audit", "theirs.csv", *words[:3]).status == 0
    assert "cannot read gone.json" in prioq("eval", "gone.json", "mean").err
