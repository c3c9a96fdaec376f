import pytest
from reference_values import assert_reproduced, records


@pytest.mark.parametrize("record", records("preemptive"))
def test_reference_values(record):
    assert_reproduced(record)
