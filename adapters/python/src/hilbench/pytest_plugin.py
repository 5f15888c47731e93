"""The `hil` fixture and its options, and scenario files as tests."""

import json
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from .errors import Error
from .program import PathLike, words_of
from .session import Run
from .summary import Summary

# As for `hil test`: a user's scenario may have such a name too, but not the key.
RESULT_MARKS = {"suite.json": "verdict", "sweep.json": "verdict", "plan.json": "fingerprints", "search.json": "outcome"}


class Bench:
    """Starts runs with the options of pytest's command line. A keyword replaces the option of its name."""

    def __init__(self, test: pytest.Item) -> None:
        self._test = test
        self.runs: list[Run] = []
        test.stash[BENCH] = self

    def start(self, scenario: PathLike, **options: Any) -> Run:
        """As hilbench.start. A relative path is looked for beside the test first."""
        config = self._test.config
        given = {name: config.getoption(f"hil_{name}") for name in ("target", "protocol", "mode", "fmu")}
        options["set"] = config.getoption("hil_set") + words_of("set", options.get("set"))
        if options.get("out") is None:
            options["out"] = self._new_folder()
        beside = self._test.path.parent / scenario
        self.runs.append(Run(beside if beside.exists() else scenario, **(given | options)))
        return self.runs[-1]

    def run(self, scenario: PathLike, **options: Any) -> Summary:
        """As hilbench.run."""
        return self.start(scenario, no_inject=True, **options).finish()

    def stop(self) -> None:
        for run in self.runs:
            run.stop()

    def _new_folder(self) -> str:
        config = self._test.config
        parent = config.invocation_params.dir / config.getoption("hil_out")
        parent.mkdir(parents=True, exist_ok=True)
        return tempfile.mkdtemp(prefix=re.sub(r"[^\w-]+", "_", self._test.name)[:60] + "-", dir=parent)


BENCH = pytest.StashKey[Bench]()


@pytest.fixture
def hil(request: pytest.FixtureRequest) -> Iterator[Bench]:
    """Runs the bench: hil.run(scenario) gives a summary, and hil.start(scenario) a run to step."""
    bench = Bench(request.node)
    yield bench
    bench.stop()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("hil", "hardware-in-the-loop test bench")
    group.addoption("--hil-target", action="append", metavar="TARGET", help="where the estimator runs, as for hil run")
    group.addoption("--hil-protocol", metavar="PROTOCOL", help="the wire protocol that the target speaks")
    group.addoption("--hil-mode", choices=("lockstep", "realtime"), help="the default is lockstep")
    group.addoption("--hil-set", action="append", default=[], metavar="PATH=JSON", help="replace a value in each scenario")
    group.addoption("--hil-fmu", metavar="FILE", help="the FMU file for a plant of type fmu")
    group.addoption("--hil-out", default="runs", metavar="DIR", help="each run gets a new folder here; the default is runs")


def pytest_runtest_makereport(item: pytest.Item, call: pytest.CallInfo[None]) -> None:
    """Adds the verdict and the report of each of its runs to a test that failed."""
    bench = item.stash.get(BENCH, None)
    if bench is None or call.when != "call" or call.excinfo is None or isinstance(item, ScenarioTest):
        return
    bench.stop()
    item.add_report_section("call", "hil", "\n".join(run.summary.explain() for run in bench.runs if run.summary is not None))


def holds_results(folder: Path) -> bool:
    """The copy of a scenario in such a folder is no test."""
    return (folder / "run.mcap").exists() or any(
        (folder / name).is_file() and f'\n  "{key}":'.encode() in (folder / name).read_bytes()
        for name, key in RESULT_MARKS.items())


def is_scenario(file: Path, depth: int = 0) -> bool:
    """Whether it has a plant, or extends a file that has. It need not be valid: its test will say so."""
    if not file.is_file() or depth > 16:
        return False
    raw = file.read_bytes()
    text = raw.decode(json.detect_encoding(raw), errors="replace")
    if re.search(r'"(plant|sensors|faults|requirements)"\s*:\s*[\[{]', text) and re.search(r'"(plant|extends)"\s*:', text):
        return True
    base = re.search(r'"extends"\s*:\s*"([^"]*)"', text)
    return base is not None and is_scenario(file.parent / base[1], depth + 1)


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if file_path.suffix != ".json":
        return None
    name = file_path.name
    is_passed_over = (name.startswith(("_", ".")) or name == "summary.json" or name.endswith(".schema.json")
                      or holds_results(file_path.parent))
    if (is_passed_over and not parent.session.isinitpath(file_path)) or not is_scenario(file_path):
        return None
    collector: pytest.Collector = ScenarioFile.from_parent(parent, path=file_path)
    return collector


class ScenarioFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        yield ScenarioTest.from_parent(self, name=self.path.stem)


class ScenarioTest(pytest.Item):
    """It passes only if the run does. An inconclusive run fails."""

    def runtest(self) -> None:
        try:
            summary = Bench(self).run(self.path)
        except Error as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        if not summary:
            pytest.fail(summary.explain(), pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, self.name
