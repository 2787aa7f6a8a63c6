"""The package as users get it, in an environment of its own outside the checkout."""

import shutil
import sys
from pathlib import Path

import pytest

from tests.packaging.tools import run, uv
from tests.support import LOYALTY
from xdmconv import __version__

pytestmark = pytest.mark.heavy

OUTPUTS = {
    "member.py": ["pydantic"],
    "member.avsc": ["avro"],
    "member.parquet": ["arrow"],
    "member.sql": ["sql", "--dialect", "postgres"],
}
IMPORT_ALL = """
import importlib, pkgutil, xdmconv

for module in pkgutil.walk_packages(xdmconv.__path__, "xdmconv."):
    if module.name != "xdmconv.__main__":
        print(importlib.import_module(module.name).__name__)
"""
PROGRAM = """
import xdmconv

schema: xdmconv.Schema = xdmconv.load("schemas/loyalty-member.schema.json")
reveal_type(xdmconv.to_sql(schema, dialect="duckdb"))
"""


@pytest.fixture(scope="module", params=["wheel", "git"])
def scripts(request, clone, tmp_path_factory):
    """The folder with the installed commands. The wheel gets the oldest dependencies allowed."""
    folder = tmp_path_factory.mktemp(request.param)
    uv("venv", "--python", sys.executable, folder / "venv")
    install = ["pip", "install", "--python", folder / "venv"]
    if request.param == "git":
        uv(*install, f"git+{clone.as_uri()}")
    else:
        uv("build", "--python", sys.executable, "--out-dir", folder, clone)  # by way of the sdist
        oldest = ["--resolution", "lowest-direct", "--requirements", clone / "pyproject.toml"]
        uv(*install, *oldest, *folder.glob("*.whl"))
    return folder / "venv" / "bin"


@pytest.fixture
def installed(scripts, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    shutil.copytree(LOYALTY.parent, tmp_path / "schemas")
    return lambda program, *argv: run(scripts / program, *argv, cwd=tmp_path)


def test_the_main_job_runs_there_and_back(installed):
    for output, target in OUTPUTS.items():
        installed("xdmconv", "convert", f"schemas/{LOYALTY.name}", "-o", output, "--to", *target)
        assert '"maximum": 1000000' in installed("xdmconv", "convert", output, "--to", "xdm")


def test_every_module_finds_its_dependencies(installed):
    assert "xdmconv.build.watching" in installed("python", "-c", IMPORT_ALL).split()
    assert "broken" not in installed("xdmconv", "formats")
    assert "--dialect" in installed("xdmconv", "completion", "bash")


def test_the_script_and_the_module_give_the_version(installed):
    assert installed("xdmconv", "--version") == f"xdmconv {__version__}\n"
    assert installed("python", "-m", "xdmconv", "--version") == f"xdmconv {__version__}\n"


def test_it_holds_the_package_and_the_licence_and_nothing_else(installed, scripts):
    assert installed("python", "-c", "import xdmconv; print(xdmconv.__file__)").startswith(
        str(scripts.parent)
    )
    code = "from importlib.metadata import files; print(*files('xdmconv'))"
    files = [Path(name) for name in installed("python", "-c", code).split()]
    metadata = f"xdmconv-{__version__}.dist-info"
    assert {file.parts[0] for file in files} == {"..", "xdmconv", metadata}
    assert Path(metadata, "licenses", "LICENSE") in files


def test_a_type_checker_sees_its_types(installed, scripts, tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    mypy = [sys.executable, "-m", "mypy", "--strict", "--python-executable", scripts / "python"]
    assert 'str"' in run(*mypy, "program.py", cwd=tmp_path)
