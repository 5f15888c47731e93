"""The `hil` program: its command line, its errors, and the line protocol of `hil session`."""

import json
import os
import shutil
import subprocess
import tempfile
import warnings
import weakref
from collections.abc import Mapping
from typing import IO, Any

from .errors import BenchError, Error, InputError

PROTOCOL_VERSION = 1
BAD_INPUT = 2

PathLike = str | os.PathLike[str]


def to_json(value: Any) -> str:
    """Takes paths, and NumPy's arrays and numbers, too."""
    return json.dumps(value, default=lambda part: part.tolist() if hasattr(part, "tolist") else os.fspath(part))


def words_of(option: str, value: Any) -> list[str]:
    """A word for each time that the option is given."""
    if isinstance(value, Mapping):
        return [f"{key}={to_json(item) if option == 'set' else item}" for key, item in value.items()]
    if isinstance(value, (list, tuple)):
        return [str(item) for item in value]
    return [] if value is None or value is False else [str(value)]


def command_line(command: str, subject: PathLike, options: Mapping[str, Any]) -> list[str]:
    program = shutil.which("hil")
    if program is None:
        raise BenchError("hil is not on the PATH. Install it, or add its build/bin folder")
    words = [program, command]
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        words += [flag] if value is True else [f"{flag}={word}" for word in words_of(name, value)]
    return [*words, "--", os.fspath(subject)]


def error_of(status: int, complaints: bytes) -> Error:
    message = complaints.decode(errors="replace").strip().removeprefix("hil: ")
    return (InputError if status == BAD_INPUT else BenchError)(message or f"hil ended with status {status}")


def end(process: subprocess.Popen[bytes], complaints: IO[bytes]) -> bytes:
    """Losing its pipes makes hil end the run in good order. Gives what it wrote to standard error."""
    for pipe in process.stdin, process.stdout:
        if pipe is not None:
            pipe.close()
    process.wait()
    with complaints:
        complaints.seek(0)
        return complaints.read()


class Connection:
    """One `hil session`. The process ends with this object, or with Python."""

    def __init__(self, scenario: PathLike, options: Mapping[str, Any]) -> None:
        words = command_line("session", scenario, options)
        complaints = tempfile.TemporaryFile()
        self._process = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=complaints)
        self._end = weakref.finalize(self, end, self._process, complaints)
        assert self._process.stdin and self._process.stdout
        self._requests, self._replies = self._process.stdin.fileno(), self._process.stdout

        greeting = self._read_line()
        if greeting != f"hil-session {PROTOCOL_VERSION}\n".encode():
            self.close()
            raise BenchError(f"hilbench speaks hil-session {PROTOCOL_VERSION}, but hil said {greeting!r}")

    @property
    def is_open(self) -> bool:
        return self._end.alive

    def ask(self, request: str) -> bytes:
        """Gives the reply's value."""
        if not self._end.alive:
            raise InputError("the run has ended")
        try:
            os.write(self._requests, request.encode() + b"\n")
        except BrokenPipeError:
            pass  # The read will find out why.
        word, _, value = self._read_line().partition(b" ")
        if word != b"ok":
            raise InputError(json.loads(value))
        return value

    def close(self) -> None:
        for line in (self._end() or b"").decode(errors="replace").splitlines():
            if line.startswith("hil: warning: "):
                warnings.warn(line.removeprefix("hil: warning: "), stacklevel=2)

    def _read_line(self) -> bytes:
        try:
            line = self._replies.readline()
        except BaseException:
            self._end()  # After Ctrl-C or a test's timeout, the next reply would be to the wrong request.
            raise
        if not line:
            complaints = self._end() or b""
            raise error_of(self._process.returncode, complaints)
        return line
