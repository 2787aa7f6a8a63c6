import subprocess
import sys

import pytest

from tests.support import ROOT
from tests.support.command import run_in_process


@pytest.fixture(autouse=True)
def no_ambient_schemas(monkeypatch, tmp_path_factory):
    """A library installed on this machine must not decide a test."""
    monkeypatch.delenv("XDMCONV_SCHEMAS", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "empty-cache"))


@pytest.fixture
def cli(capsysbinary, monkeypatch, tmp_path):
    """Run the command in this process, with tmp_path as the current folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *argv, stdin=b"": run_in_process(argv, stdin, capsysbinary, monkeypatch)


@pytest.fixture
def process(tmp_path):
    """Run the command as a process of its own, in tmp_path unless `cwd` says otherwise."""

    def run(*argv, **settings):
        command = [sys.executable, "-m", "xdmconv", *map(str, argv)]
        return subprocess.run(command, capture_output=True, **{"cwd": tmp_path, **settings})

    return run


@pytest.fixture(scope="session")
def conformance():
    """The folder with Adobe's library and the judge. Only heavy tests may ask for it."""
    folder = ROOT.parent / "shared" / "conformance"
    assert folder.is_dir(), f"the conformance suite is not at {folder}"
    return folder


@pytest.fixture(scope="session")
def library_schemas(conformance):
    """Every schema of Adobe's library, in compatibility names."""
    import xdmconv

    return xdmconv.load_all(conformance / "library")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """A test that did not run has shown nothing, so a skip is a failure."""
    report = yield
    if report.skipped:
        report.outcome = "failed"
    return report
