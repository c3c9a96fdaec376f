import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parent.parent
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
SHIPPED = {
    "prioq_sym": "prioq_sym",
    "derivations": "prioq_sym/derivations",
    "notebooks": "prioq_sym/notebooks",
}


def test_environment_yml_is_in_step_with_pyproject():
    project = PYPROJECT["project"]
    extras = [name for group in project["optional-dependencies"].values() for name in group]
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python == "python" + project["requires-python"]
    assert sorted(pip["pip"]) == sorted([*project["dependencies"], *extras, "--editable ."])


@pytest.fixture(scope="module")
def unpacked_wheel(tmp_path_factory):
    source, out = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("wheel")
    for folder in SHIPPED:
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", out, source]
    subprocess.run(build, check=True, capture_output=True)
    zipfile.ZipFile(next(out.glob("*.whl"))).extractall(out / "site")
    return out / "site"


@pytest.mark.xdist_group("wheel")
def test_the_wheel_holds_every_module_and_notebook(unpacked_wheel):
    for folder, inside in SHIPPED.items():
        for path in [*(ROOT / folder).rglob("*.py"), *(ROOT / folder).glob("*.ipynb")]:
            assert (unpacked_wheel / inside / path.relative_to(ROOT / folder)).exists()


@pytest.mark.xdist_group("wheel")
@pytest.mark.parametrize(
    "words, expected",
    [
        ("check selen-fralix/lemma-2", "proved"),
        (
            "eval preemptive mean level=2 t=10 arrival=2,2/3 service=2,1 servers=2",
            "1.94479794347202265802023631384",
        ),
    ],
)
def test_the_command_runs_from_the_wheel(unpacked_wheel, words, expected):
    command = [sys.executable, "-m", "prioq_sym", *words.split()]
    run = subprocess.run(command, cwd=unpacked_wheel, capture_output=True, text=True, check=True)
    assert expected in run.stdout
