"""The catalogue's claims, each with one verdict that the tests share."""

from functools import cache

import pytest

from prioq_sym.proof.catalogue import catalogue, claims_of

CLAIMS = claims_of(catalogue())
each_claim = pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.id)


@cache
def verdict_of(claim):
    """Reached in this process, so that the witnesses' caches serve the corrupted claims too."""
    return list(claim.verdicts(seconds=600))[-1]
