"""Running the programs that build and install packages."""

import subprocess
import sys


def run(*command, **settings):
    """The standard output of a command that must succeed."""
    finished = subprocess.run([*map(str, command)], capture_output=True, text=True, **settings)
    assert finished.returncode == 0, finished.stdout + finished.stderr
    return finished.stdout


def uv(*argv):
    return run(sys.executable, "-m", "uv", *argv, "--quiet")


def commit_all(folder):
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.com"]
    run("git", "init", "--quiet", cwd=folder)
    run("git", "add", ".", cwd=folder)
    run("git", *identity, "commit", "--quiet", "--no-gpg-sign", "-m", "Start", cwd=folder)
