import pytest
from reference_values import assert_reproduced, records


@pytest.mark.parametrize("record", records("discretionary"))
def test_record(record):
    got = assert_reproduced(record)
    assert got.route == "transform"
    assert got.error != "estimate"
