"""A finished run."""

import csv
import io
import json
import math
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .errors import InputError
from .program import PathLike, command_line, error_of

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

SUMMARY_VERSION = 1
NOT_METRICS = ("version", "seed", "firmware", "fingerprint", "baseline")


def numbers_in(tree: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, float]]:
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from numbers_in(value, f"{prefix}{key}.")
        elif value is None:  # JSON has nothing else for a number that is not finite.
            yield prefix + key, math.nan
        elif isinstance(value, (int, float)) and not isinstance(value, bool):
            yield prefix + key, value


@dataclass(frozen=True, repr=False)
class Summary:
    """The result of a run. It is true only for a pass, so a test can assert it."""

    folder: Path
    verdict: str
    """pass, fail, inconclusive or error"""
    reason: str
    metrics: dict[str, float]
    """Every number of summary.json by its dotted name, such as accuracy.position.rmse."""
    data: dict[str, Any] = field(default_factory=dict)
    """All of summary.json."""

    @property
    def passed(self) -> bool:
        return self.verdict == "pass"

    @property
    def report(self) -> Path:
        return self.folder / "report.html"

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"<{self.verdict.upper()}{': ' if self.reason else ''}{self.reason}>"

    def explain(self) -> str:
        """The verdict, each requirement or check that did not pass, and where the report is."""
        lines = [repr(self)[1:-1]]
        for result in self.data["checks"] if self.verdict != "error" else []:
            if result["passed"]:
                continue
            label = ": ".join(result[key] for key in ("id", "text") if key in result)
            limits = [f"at {word} {result[key]}" for key, word in (("min", "least"), ("max", "most")) if key in result]
            what = result.get("require") or ", ".join([f"{result['metric']} = {result['value']}", *limits])
            lines += [f"  {line}" for line in (label, what, result.get("note")) if line]
        lines += [cause["message"] for cause in self.data.get("diagnosis", [])]
        return "\n".join([*lines, f"Report: {self.report}"])

    def signals(self, *names: str) -> "dict[str, NDArray[np.float64]]":
        """These signals, or else all, with an element for each sample. A missing value is NaN."""
        import numpy as np  # Only here, as pytest loads this package at each start.

        words = command_line("export", self.folder, {"all": True, "csv": "-"})
        with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as export:
            assert export.stdout and export.stderr
            rows = csv.reader(io.TextIOWrapper(export.stdout, "utf-8", newline=""))
            header: list[str] = next(rows, [])
            if unknown := [name for name in names if header and name not in header]:
                raise InputError(f'this run has no signal "{unknown[0]}"')
            columns = [i for i, name in enumerate(header) if name in names or not names]
            values = np.fromiter((float(row[i] or "nan") for row in rows for i in columns), np.float64)
            complaints = export.stderr.read()
        if export.returncode != 0:
            raise error_of(export.returncode, complaints)
        return {header[column]: values[i::len(columns)].copy() for i, column in enumerate(columns)}


def load(folder: PathLike) -> Summary:
    """Opens the folder of a finished run."""
    file = Path(folder).absolute() / "summary.json"
    try:
        data = json.loads(file.read_bytes())
    except FileNotFoundError:
        raise InputError(f"{file}: there is no such file. If the run was killed, use hil recover") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{file}: {error}") from None
    if not isinstance(data, dict) or "verdict" not in data or data.get("version") != SUMMARY_VERSION:
        raise InputError(f"{file}: this is not the summary of a run, in version {SUMMARY_VERSION}")
    metrics = dict(numbers_in({key: value for key, value in data.items() if key not in NOT_METRICS}))
    return Summary(file.parent, data["verdict"], data.get("reason", ""), metrics, data)
