import json
import math
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT

import hilbench

CART = ROOT / "scenarios/cart.json"
BIAS = {"name": "shift", "type": "bias", "sensor": "encoder", "value": 2}


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def is_running(process):
    status = Path(f"/proc/{process}/status")
    return status.exists() and "zombie" not in status.read_text()


def test_a_run_gives_what_the_command_gives():
    summary = hilbench.run(CART, set={"seed": np.int64(7), "name": "1", "faults.0.value": np.array([2.0])}, out="mine é")
    subprocess.run(["hil", "run", CART, "--seed", "7", "--set", "faults.0.value=2", "--out", "theirs"], check=True)
    theirs = json.loads(Path("theirs/summary.json").read_text())
    assert summary and summary.verdict == "pass" and summary.data["name"] == "1"
    assert summary.metrics["accuracy.position.rmse"] == theirs["accuracy"]["position"]["rmse"]
    assert summary.report.is_file()
    assert hilbench.load("mine é").metrics == summary.metrics
    assert hilbench.run(CART, baseline="theirs", set={"faults.0.value": 2}, seed=7, out="theirs", overwrite=True)


def test_signals_are_arrays_with_nan_where_a_value_is_missing():
    summary = hilbench.run(CART)
    signals = summary.signals()
    assert np.array_equal(signals["t"], np.arange(5000) / 1000)
    assert np.isfinite(signals["sensor.rangefinder.0"]).sum() == 250
    assert signals["fault.echo"].sum() == 1000
    scored = signals["error.position"][signals["t"] >= 0.5]
    assert np.sqrt(np.mean(scored**2)) == pytest.approx(summary.metrics["accuracy.position.rmse"])
    assert list(summary.signals("t")) == ["t"]
    with pytest.raises(hilbench.InputError, match="no signal"):
        summary.signals("time")


def test_a_stepped_run_equals_a_scheduled_one():
    with hilbench.start(CART, set={"faults": []}) as run:
        assert math.isnan(run.signals["t"]) and not run.signals["health.encoder"]
        assert run.advance(seconds=0.999) and run.advance(samples=1)
        assert run.inject(BIAS) == "shift"
        run.advance(until="health.encoder", timeout_s=0.1)
        assert run.signals["t"] == 1 and run.signals["fault.shift"] == 1
        run.advance(seconds=0.099)
        run.clear("shift")
        assert not run.advance(seconds=60)
        stepped = run.finish()
    assert run.signals["t"] == 4.999
    scheduled = hilbench.run(CART, set={"faults": [BIAS | {"start_s": 1, "end_s": 1.1}]})
    for name in "sensor.encoder.0", "estimate.position", "fault.shift":
        assert np.array_equal(stepped.signals(name)[name], scheduled.signals(name)[name])


def test_a_condition_that_is_not_met_raises():
    with hilbench.start(CART) as run:
        with pytest.raises(hilbench.Timeout, match="fault.echo did not come to hold within 1 s: the run is at 0.999 s"):
            run.advance(until="fault.echo", timeout_s=1)
        with pytest.raises(hilbench.Violation, match="the run is at 2 s"):
            run.advance(seconds=3, require="!fault.echo")
        with pytest.raises(hilbench.Violation, match="the run ended"):
            run.advance(seconds=60, require="t > 0")


def test_bad_input_raises_with_the_message_of_the_bench():
    for options, message in [
        ({"set": {"rate_hz": -1}}, "cart.json: rate_hz: must be from"),
        ({"target": "nowhere"}, "nowhere"),
        ({"targte": "native"}, "--targte"),
        ({"set": {"requirements": [{"require": "fault.other"}]}}, 'no signal "fault.other"'),
    ]:
        with pytest.raises(hilbench.InputError, match=message):
            hilbench.run(CART, **options)
    with pytest.raises(hilbench.InputError, match="-absent.json"):
        hilbench.run("-absent.json")
    with pytest.raises(hilbench.InputError, match="no such file"):
        hilbench.load(".")

    with hilbench.start(CART) as run:
        for mistake, message in [
            (lambda: run.inject({"type": "bais"}), 'Did you mean "bias"'),
            (lambda: run.clear("a\nstop"), "there is no fault"),
            (lambda: run.signals["helth.encoder"], 'The nearest is "health.encoder"'),
            (lambda: run.advance(until="t >"), "column 4"),
            (lambda: run.advance(seconds=-1), "zero or more"),
        ]:
            with pytest.raises(hilbench.InputError, match=message):
                mistake()
        assert "t" in run.signals and "time" not in run.signals
        assert run.finish()
        with pytest.raises(hilbench.InputError, match="the run has ended"):
            run.advance(samples=1)


def test_a_broken_target_and_a_run_that_is_left_are_no_pass(monkeypatch):
    assert hilbench.run(CART, target="exec:true").verdict == "error"
    with pytest.raises(hilbench.BenchError), hilbench.start(CART, target="exec:true") as run:
        run.advance(seconds=1)
    with hilbench.start(CART) as run:
        run.advance(seconds=1)
    assert not run.summary and run.summary.verdict == "inconclusive"
    with pytest.warns(UserWarning, match="matches no metric"):
        hilbench.run(CART, set={"tolerances": [{"metric": "none"}]})
    monkeypatch.setenv("PATH", "")
    with pytest.raises(hilbench.BenchError, match="not on the PATH"):
        hilbench.run(CART)


def test_real_time_goes_on_between_calls():
    with hilbench.start(CART, mode="realtime", set={"duration_s": 600}) as run:
        run.advance(samples=1)
        assert eventually(lambda: run.signals["t"] > 0.05)


@pytest.mark.parametrize("mode, last_call", [("lockstep", "input()"), ("realtime", "run.finish()")])
def test_the_death_of_python_ends_the_run_in_good_order(mode, last_call):
    script = f"""
import hilbench
run = hilbench.start({str(CART)!r}, mode={mode!r}, out="run", set={{"duration_s": 600}},
                     target="exec:echo $$ $PPID > ids; exec hil-target --stdio")
run.advance(seconds=0.1)
print(flush=True)
{last_call}"""
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as python:
        python.stdout.readline()
        processes = Path("ids").read_text().split()
        assert all(map(is_running, processes))
        python.kill()
    assert eventually(lambda: os.path.exists("run/report.html") and not any(map(is_running, processes)))
    summary = hilbench.load("run")
    assert "interrupted" in summary.reason and summary.metrics["samples.sent"] >= 100


def test_the_line_protocol_refuses_a_wrong_request_and_goes_on():
    requests = ["", "jump 3", "step x", "signal t", 'until 1 3', "inject {", "step 2\r", 'signal "t"', "stop"]
    served = subprocess.run(["hil", "session", CART],
                            input="\n".join(requests) + "\n", capture_output=True, text=True)
    replies = served.stdout.splitlines()
    assert [reply.split()[0] for reply in replies] == ["hil-session"] + 6 * ["refused"] + 3 * ["ok"]
    assert replies[-2] == "ok 0.001" and served.returncode == 4
