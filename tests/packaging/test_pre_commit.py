"""The published hooks, installed and run by pre-commit from a local clone."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.packaging.tools import commit_all, run
from tests.support import LOYALTY

JOB = f"[jobs.avro]\nsources = 'schemas/{LOYALTY.name}'\nto = 'avro'\noutput = 'member.avsc'\n"


@pytest.mark.heavy
def test_the_hooks_stop_stale_output_and_mend_it(clone, tmp_path):
    project = tmp_path / "project"
    shutil.copytree(LOYALTY.parent, project / "schemas")
    (project / "xdmconv.toml").write_text(JOB)
    hooks = {
        "repo": str(clone),
        "rev": run("git", "rev-parse", "HEAD", cwd=clone).strip(),
        "hooks": [{"id": "xdmconv-check"}, {"id": "xdmconv-build"}],
    }
    (project / ".pre-commit-config.yaml").write_text(json.dumps({"repos": [hooks]}))
    commit_all(project)

    def hook(name):
        # pip reads this setting backward: 0 spares it compiling every dependency.
        variables = os.environ | {"PRE_COMMIT_HOME": str(tmp_path / "home"), "PIP_NO_COMPILE": "0"}
        command = [sys.executable, "-m", "pre_commit", "run", name]
        finished = subprocess.run(command, cwd=project, env=variables, capture_output=True)
        run("git", "add", ".", cwd=project)
        return finished.returncode, finished.stdout.decode()

    status, printed = hook("xdmconv-check")
    assert (status, "+++ b/member.avsc" in printed) == (1, True), printed
    assert hook("xdmconv-build")[0] == 0
    assert hook("xdmconv-check")[0] == 0

    address = project / "schemas/postal-address.schema.json"
    address.write_text(address.read_text().replace('"city"', '"town"'))
    run("git", "add", ".", cwd=project)
    assert hook("xdmconv-check")[0] == 1
    assert "files were modified by this hook" in hook("xdmconv-build")[1]
    assert '"town"' in (project / "member.avsc").read_text()
    assert hook("xdmconv-check")[0] == 0
