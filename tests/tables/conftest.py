import pytest

from prioq_sym import audit


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def audit_of(tmp_path):
    """Audit this text as a table of the M/M/1 law at load 1/3, which is (2/3) / 3**n."""

    def run(content, name="theirs.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return audit(path, "mm1", "pmf", **{"arrival": 1, "service": 3, **options})

    return run
