import re
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import DEFECTS, EXAMPLE, ROOT, run_pytest


def outcomes(result):
    return dict((test.rpartition("::")[2], word) for word, test in re.findall(r"^(PASSED|FAILED) (\S+)", result.stdout, re.M))


@pytest.mark.parametrize("broken", [None, *DEFECTS])
def test_each_test_of_the_example_fails_on_its_own_defect_alone(firmware, broken):
    result = run_pytest(EXAMPLE / "test_flight.py", "--hil-target", firmware(broken))
    tests = re.findall(r"^def (\w+)", (EXAMPLE / "test_flight.py").read_text(), re.M)
    assert outcomes(result) == {test: "FAILED" if id == broken else "PASSED" for id, test in zip(DEFECTS, tests)}
    if broken:
        assert Path(re.search(r"^Report: (.*)", result.stdout, re.M)[1]).is_file()


def test_scenario_files_are_tests(firmware):
    shutil.copytree(EXAMPLE, "suite", ignore=shutil.ignore_patterns("*.py"))
    never = '"requirements": [{"while": "t < 0", "require": "answered"}]'
    Path("suite/unexercised.json").write_text(f'// Kommentar\n{{"extends": "flight.json", {never}}}', "utf-16")
    Path("suite/seed.json").write_text('{"extends": "flight.json", "seed": 2}')
    Path("suite/wrong.json").write_text('{"plant": {"type": "vehicel"}}')
    Path("suite/_base.json").write_text('{"plant": {}}')
    Path("suite/tsconfig.json").write_text('{"extends": "./package.json"}')
    Path("suite/package.json").write_text('{"name": "other"}')
    for _ in range(2):  # The second time, the results of the first lie among the scenarios.
        result = run_pytest("suite", "--hil-target", firmware("REQ-101"), "--hil-out", "suite/runs")
        assert outcomes(result) == {"flight": "PASSED", "seed": "PASSED", "requirements": "FAILED",
                                    "unexercised": "FAILED", "wrong": "FAILED"}
    for text in "REQ-101: A lost fix is flagged", "violated at 11.6", "INCONCLUSIVE", 'Did you mean "vehicle"', "Report: ":
        assert text in result.stdout


def test_a_scenario_may_have_the_name_of_a_result():
    names = ["plan", "search", "suite", "sweep", "flight-summary"]
    for name in names:
        shutil.copy(ROOT / "scenarios/cart.json", f"{name}.json")
    for command in ["sweep", "--seeds", "2"], ["search", "--vary", "faults.0.value=0.15:1"]:
        subprocess.run(["hil", *command, "--out", command[0], "plan.json"], capture_output=True)
        assert Path(command[0], f"{command[0]}.json").is_file()
    assert outcomes(run_pytest(".")) == dict.fromkeys(names, "PASSED")


def test_options_reach_the_run_and_a_test_may_bring_its_own_target():
    Path("own_test.py").write_text(f"""
CART = {str(ROOT / "scenarios/cart.json")!r}

def test_options(hil):
    data = hil.run(CART, set={{"name": "mine"}}).data
    assert (data["mode"], data["target"], data["seed"], data["name"]) == ("realtime", "exec:true", 9, "mine")

def test_own_target(hil):
    assert hil.run(CART, target="exec:hil-target --stdio", protocol="binary", mode="lockstep")

def test_left_running(hil):
    run = hil.start(CART, target="native", protocol="binary")
    run.advance(samples=1)
    run.stop()
    assert run.summary
""")
    result = run_pytest("own_test.py", "--hil-target=exec:true", "--hil-protocol=text", "--hil-mode=realtime", "--hil-set=seed=9")
    assert outcomes(result) == {"test_options": "PASSED", "test_own_target": "PASSED", "test_left_running": "FAILED"}
    assert "INCONCLUSIVE: the run was interrupted" in result.stdout
