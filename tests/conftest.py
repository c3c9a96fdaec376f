from types import SimpleNamespace

import flint
import mpmath
import pytest

from prioq_sym.cli.main import main


@pytest.fixture
def prioq(capsys):
    """Run the command in this process."""

    def run(*words):
        status = main([str(word) for word in words])
        captured = capsys.readouterr()
        return SimpleNamespace(status=status, out=captured.out, err=captured.err)

    return run


@pytest.fixture(autouse=True)
def callers_precision_is_kept():
    before = mpmath.mp.prec, flint.ctx.prec, flint.ctx.cap
    yield
    assert (mpmath.mp.prec, flint.ctx.prec, flint.ctx.cap) == before
