"""The catalogue's claims, each with one verdict that the tests share."""

from functools import cache

import pytest

from prioq_sym.proof.reading.catalogue import catalogue, claims_of

CLAIMS = claims_of(catalogue())


def each_of(claims):
    """A paper's tests stay on one worker, so that each verdict is reached once."""
    cases = [
        pytest.param(claim, id=claim.id, marks=pytest.mark.xdist_group(claim.id.partition("/")[0]))
        for claim in claims
    ]
    return pytest.mark.parametrize("claim", cases)


each_claim = each_of(CLAIMS)


@cache
def verdict_of(claim):
    """Reached in this process, so that the witnesses' caches serve the corrupted claims too."""
    return list(claim.verdicts(seconds=600))[-1]
