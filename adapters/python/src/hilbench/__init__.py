"""Runs and steps the `hil` program, which must be on the PATH. Its manual's python.md describes this package.

    summary = hilbench.run("flight.json", target="exec:./firmware")

    with hilbench.start("flight.json", target="exec:./firmware") as run:
        run.advance(until="estimate.state == 2", timeout_s=10)
        run.inject({"type": "loss_of_fix", "sensor": "gnss"})
        run.advance(seconds=0.5)
        assert run.signals["health.gnss"]
        assert run.finish()
"""

from .errors import BenchError, Error, InputError, Timeout, Violation
from .session import Run, run, start
from .summary import Summary, load

__all__ = ["BenchError", "Error", "InputError", "Run", "Summary", "Timeout", "Violation", "load", "run", "start"]
