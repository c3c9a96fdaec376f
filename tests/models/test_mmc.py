from fractions import Fraction

import pytest

from prioq_sym.models.mmc import MMc


@pytest.mark.parametrize("arrival, service, servers", [(0, 1, 2), (1, 3, 1), (5, 2, 4), (7, 1, 12)])
def test_the_law_balances_and_has_the_stated_moments(arrival, service, servers):
    queue = MMc(Fraction(arrival), Fraction(service), servers)
    law = [queue.pmf(n) for n in range(300)]
    assert all(arrival * law[n] == min(n + 1, servers) * service * law[n + 1] for n in range(299))
    assert all(queue.tail(n) == 1 - sum(law[:n]) for n in range(30))
    assert queue.delay == queue.tail(servers)
    assert abs(sum(n * p for n, p in enumerate(law)) - queue.mean) < 1e-50
    assert abs(sum((n - queue.mean) ** 2 * p for n, p in enumerate(law)) - queue.variance) < 1e-50


def test_a_very_far_tail_is_a_ball():
    tail = MMc(Fraction(1), Fraction(10), 1).tail(10**9)
    assert abs(tail.log_base(10) + 10**9) < 1e-3
