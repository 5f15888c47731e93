"""Innovations, measures and final values, against NumPy and closed forms."""

import json
import sys
from pathlib import Path

import numpy as np
from support import Run, contains, file_of, hil, main


def walk(**estimator):
    return {"rate_hz": 10, "duration_s": 400,
            "plant": {"type": "discrete", "states": ["x"], "A": 1, "Q": 0.04},
            "sensors": [{"name": "y", "C": 1, "R": 1, "rate_hz": 5}],
            "estimator": {"type": "extended_kalman", "innovations": True, "P0": 1e4} | estimator}


def test_innovations_are_those_of_a_kalman_filter():
    for kind in ("extended_kalman", "unscented_kalman"):
        run = Run(walk(type=kind) | {"link": {"values": "binary64"}}, "binary")
        x, variance, predicted, innovations = 0, 1e4, [], []
        for y in run.column("sensor.y.0"):
            predicted.append(x)
            innovations.append(0 if np.isnan(y) else y - x)
            if not np.isnan(y):
                gain = variance / (variance + 1)
                x, variance = x + gain * (y - x), variance * (1 - gain)
            variance += 0.04
        assert np.allclose(run.column("estimate.predicted_y"), predicted, atol=1e-6)
        assert np.allclose(run.column("estimate.innovation_y"), innovations, atol=1e-6)
        e = np.array(innovations[::2])
        assert np.isclose(run["innovations.y.rms"], np.sqrt(np.mean(e**2)))
        assert np.isclose(run["innovations.y.autocorrelation"], e[1:] @ e[:-1] / (e @ e))

        # The tail of χ² with 20 degrees is a finite sum.
        half = sum((e[k:] @ e[:-k])**2 / (e[k:]**2 @ e[:-k]**2) for k in range(1, 21)) / 2
        tail = np.exp(-half) * (1 + np.cumprod(half / np.arange(1, 10)).sum())
        assert np.isclose(run["innovations.y.whiteness"], tail, rtol=1e-4) and tail > 0.01


def test_a_filter_that_is_too_slow_or_too_quick_is_not_white():
    for noise in (1e-4, 10):
        run = Run(walk(Q=noise), "binary")
        assert run["innovations.y.whiteness"] < 1e-6
        contains(run.text, "not white")


def firmware_answering(expression):
    Path("firmware.py").write_text(f"""
import sys
for count, line in enumerate(sys.stdin):
    seq, t, y = line.strip().split(",")
    y = float(y)
    print(seq, 0, {expression}, sep=",", flush=True)""", "utf-8")
    return f"exec:{sys.executable} firmware.py"


def white_noise(**keys):
    return {"rate_hz": 100, "duration_s": 10, "plant": {"type": "discrete", "states": ["x"], "A": 1},
            "sensors": [{"name": "y", "C": 1, "R": 1}],
            "estimator": {"type": "external", "outputs": ["x", "innovation_y"]},
            "checks": [{"metric": "innovations.y.whiteness", "min": 0.01}]} | keys


def test_no_trick_makes_innovations_white_but_a_changing_variance_is_allowed():
    for trick in ("0", "1", "y + 0.5", "y if count == 500 else 0", "(-1)**count * abs(y)",
                  "1e9 if count == 500 else 1", "-1e9 if count == 500 else 1",
                  "1e9 if count == 500 else (-1)**(count // 50)", "1e9 if count == 500 else (-1)**(count // 2)",
                  "1e9 if count == 500 else y + 0.5", "1e9 if count == 0 else y + 0.5",
                  "1e9 * y if count % 400 < 5 else y + 0.5"):
        Run(white_noise(), "text", firmware_answering(trick), status=1)
    Run(white_noise(duration_s=0.3), "text", firmware_answering("1 + 0.01*y"), status=1)
    Run(white_noise(), "text", firmware_answering("y * (30 if count < 50 else 1)"))
    Run(white_noise(), "text", firmware_answering("y*y - 1"))  # Skewed, so that two in three are negative.
    Run(white_noise(), "text", firmware_answering("1e9 if count == 500 else y"))
    Run(white_noise(), "text", firmware_answering("round(0.7 * y)"))  # So coarse that half are zero.


def test_a_measure_cannot_be_met_by_withholding_its_signal():
    scenario = white_noise(score={"measures": {"miss": "estimate.innovation_y - sensor.y.0"}},
                           checks=[{"metric": "measures.miss.rms", "max": 0.01}])
    run = Run(scenario, "text", firmware_answering("y if count < 10 else 'nan'"), status=1)
    assert run["coverage.measures.miss.covered"] == 10
    run = Run(scenario, "text", firmware_answering("y + 0.005 * (-1)**count"))
    assert np.allclose([run["measures.miss.rms"], run["measures.miss.mean"]], [0.005, 0], atol=1e-6)
    hil("report", run.folder)
    scenario["score"]["measures"]["miss"] = "sensor.z.0"
    contains(hil("run", file_of(scenario), "--protocol", "text", "--target", firmware_answering("0"), status=2),
             "score.measures.miss", "sensor.y.0")


def test_a_plant_is_driven_by_a_log_and_fitted_to_its_readings():
    t = np.arange(0, 20, 0.01)
    response = 3 / (1 + 0.5**2) * (np.sin(t) - 0.5 * np.cos(t) + 0.5 * np.exp(-t / 0.5))
    np.savetxt("log.csv", np.c_[t, np.sin(t + 0.005), response], "%.9g", ",", header="t,u,y", comments="")
    log = {"type": "log", "file": "log.csv", "time": "t"}
    scenario = file_of({
        "rate_hz": 100, "duration_s": 20, "signals": {"logged": log | {"column": "y"}},
        "plant": {"type": "equations", "states": ["x"], "constants": {"gain": 1, "tau": 2},
                  "inputs": [log | {"name": "u", "column": "u"}], "derivatives": {"x": "(gain*u - x)/tau"}},
        "sensors": [{"name": "logged", "reads": "logged"}], "estimator": {"type": "none"},
        "score": {"measures": {"misfit": "truth.x - sensor.logged.0"}}})
    hil("tune", scenario, "--vary", "plant.constants.gain=0.1:10:log", "--vary", "plant.constants.tau=0.1:10:log",
        "--minimise", "measures.misfit.rms", "--out", "fit")
    best = json.loads(Path("fit/tune.json").read_text("utf-8"))["best"]
    assert np.allclose(list(best.values()), [3, 0.5], rtol=0.01), best
    contains(hil("run", "fit/tuned.json", "--out", "run"), "misfit: rms")
    hil("report", "run")


def test_a_constant_that_is_a_state_ends_at_the_mean_of_its_readings():
    run = Run({"rate_hz": 10, "duration_s": 10, "plant": {"type": "discrete", "states": ["x"], "A": 1},
               "sensors": [{"name": "y", "reads": "3", "R": 4}],
               "estimator": {"type": "extended_kalman", "states": ["x", "k"], "next": {"x": "x", "k": "k"},
                             "reads": {"y": "k"}, "P0": [1, 1e8]}}, "binary")
    assert np.allclose([run["final.k.value"], run["final.k.sigma"]], [np.mean(run.column("sensor.y.0")), 0.2])
    contains(run.text, "± 0.2")


if __name__ == "__main__":
    main(globals())
