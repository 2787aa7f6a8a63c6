"""Running the command line inside the test process."""

import io
from typing import NamedTuple

from xdmconv.cli import main


class Result(NamedTuple):
    status: int
    out: str
    err: str


def run_in_process(argv, stdin, capture, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(stdin)))
    try:
        status = main([str(word) for word in argv])
    except SystemExit as stop:
        status = stop.code
    captured = capture.readouterr()
    return Result(status, captured.out.decode(), captured.err.decode())
