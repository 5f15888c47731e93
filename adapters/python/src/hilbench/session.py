"""A run that is under way."""

import json
import math
from collections.abc import Iterator, Mapping
from types import TracebackType
from typing import Any

from .errors import BenchError, InputError, Timeout, UnknownSignal, Violation
from .program import BAD_INPUT, Connection, PathLike, to_json
from .summary import Summary, load


class Missing(float):
    """A NaN that is false, so that asserting a flag with no value fails."""

    def __bool__(self) -> bool:
        return False


def number_in(text: str | bytes) -> float:
    number = float(text)
    return Missing(number) if math.isnan(number) else number


class Signals(Mapping[str, float]):
    """The newest value of each signal, by its name."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._final: dict[str, float] | None = None

    def __getitem__(self, name: str) -> float:
        if self._final is not None:
            return self._final[name]
        try:
            return number_in(self._connection.ask(f"signal {json.dumps(name)}"))
        except InputError as error:
            raise UnknownSignal(str(error)) from None

    def __iter__(self) -> Iterator[str]:
        return iter(self._final or json.loads(self._connection.ask("names")))

    def __len__(self) -> int:
        return sum(1 for _ in self)


class Run:
    """A run that its caller advances. Leaving a `with` block before `finish` interrupts it."""

    def __init__(self, scenario: PathLike, **options: Any) -> None:
        self._connection = Connection(scenario, options)
        self._status = 0
        self.signals = Signals(self._connection)
        self.summary: Summary | None = None
        """The result, once the run has ended."""

    def __enter__(self) -> "Run":
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None,
                 traceback: TracebackType | None) -> None:
        self.stop()

    def advance(self, seconds: float | None = None, *, samples: int | None = None, until: str | None = None,
                timeout_s: float = math.inf, require: str | None = None) -> bool:
        """Sends samples: so many, or for so many seconds of the run's time, or until an expression holds.

        It raises Timeout if `until` does not come to hold, and Violation at the first sample of `seconds` at
        which `require` does not hold. Without either, it gives False where the run ended sooner.
        """
        __tracebackhide__ = True
        if (seconds is None) + (samples is None) + (until is None) != 2:
            raise TypeError("give one of seconds, samples and until")
        if (require is not None and seconds is None) or (timeout_s != math.inf and until is None):
            raise TypeError("require goes with seconds, and timeout_s with until")
        if until is not None:
            request = f"until {timeout_s} {json.dumps(until)}"
        elif require is not None:
            request = f"while {seconds} {json.dumps(require)}"
        else:
            request = f"advance {seconds}" if samples is None else f"step {samples}"

        outcome = self._connection.ask(request)
        if outcome == b'"done"\n':
            return True
        now_s = self.signals["t"]
        has_ended = outcome == b'"ended"\n'
        if has_ended and (summary := self.finish()).verdict == "error":
            raise BenchError(summary.reason)
        moment = f"the run ended at {now_s:g} s" if has_ended else f"the run is at {now_s:g} s"
        if until is not None:
            raise Timeout(f"{until} did not come to hold{'' if has_ended else f' within {timeout_s:g} s'}: {moment}")
        if require is not None:
            raise Violation(f"{require} did not hold for {seconds:g} s: {moment}")
        return False

    def inject(self, fault: Mapping[str, Any]) -> str:
        """Starts a fault, written as in a scenario, from the next sample on. Gives its name."""
        return str(json.loads(self._connection.ask(f"inject {to_json(dict(fault))}")))

    def clear(self, name: str) -> None:
        """Ends a fault from the next sample on."""
        self._connection.ask(f"clear {json.dumps(name)}")

    def finish(self) -> Summary:
        """Sends the rest of the samples, and judges the run."""
        summary = self._end("finish") if self.summary is None else self.summary
        if self._status == BAD_INPUT:
            raise InputError(summary.reason)
        return summary

    def stop(self) -> None:
        """Ends the run where it stands. It keeps its files, and does not pass if samples were left."""
        if self._connection.is_open:
            self._end("stop")

    def _end(self, request: str) -> Summary:
        result = json.loads(self._connection.ask(request))
        self._connection.close()
        self._status = result["status"]
        self.signals._final = {name: number_in(value) for name, value in result["signals"].items()}
        self.summary = load(result["folder"])
        return self.summary


def start(scenario: PathLike, **options: Any) -> Run:
    """Starts the target, but sends no sample. The keywords are the options of `hil run`.

    `set` maps dotted paths to values. `target` may be a list, or map names to targets.
    """
    return Run(scenario, **options)


def run(scenario: PathLike, **options: Any) -> Summary:
    """Runs a scenario to its end. It takes what `start` takes."""
    with Run(scenario, no_inject=True, **options) as whole:
        return whole.finish()
