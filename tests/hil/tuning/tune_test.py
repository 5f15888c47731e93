"""`hil tune`, on problems whose best values are known in closed form."""

import json
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
from support import ROOT, contains, hil, main

THREE_SENSORS = ROOT / "scenarios/three-sensors.json"
RMSE = "accuracy.x.rmse"


def tuned(*words, out="tuning", status=0):
    text = hil("tune", *words, "--out", out, status=status)
    return json.loads(Path(out, "tune.json").read_text("utf-8")) | {"text": text}


def write(name, scenario):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(json.dumps(scenario), "utf-8")
    return name


def offset(name="offset.json", bias=1.0, noise=0.0, **keys):
    """The filter follows y − k, where y is x and a bias. Its error is |bias − k|, and k starts at 0."""
    return write(name, {
        "rate_hz": 10, "duration_s": 5,
        "plant": {"type": "discrete", "states": ["x"], "A": 1, "x0": 10},
        "sensors": [{"name": "y", "C": 1, "bias": bias, "noise": noise}],
        "estimator": {"type": "extended_kalman", "constants": {"k": 0}, "reads": {"y": "x + k"},
                      "R": {"y": 1e-9}, "Q": 1}} | keys)


K = ["--vary", "estimator.constants.k=-5:5", "--minimise", RMSE, "--budget", "50"]


def k_of(result):
    return result["best"]["estimator.constants.k"]


def test_the_likelihood_alone_finds_three_noises():
    noises = {"estimator.R.s1": 1.21, "estimator.R.s2": 0.64, "estimator.R.s3": 1.69}
    ranges = [word for path in noises for word in ("--set", f"{path}=20", "--vary", f"{path}=0.01:100:log")]
    result = tuned(THREE_SENSORS, *ranges, "--maximise", "consistency.log_likelihood", "--budget", "150")
    assert len(result["trials"]) <= 150
    assert result["start"] == dict.fromkeys(noises, 20)
    for path, noise in noises.items():
        assert abs(result["best"][path] / noise - 1) < 0.05, result["best"]
    assert result["validation"]["seeds"]["finding"] == "carries_over" and not result["warnings"]

    hil("run", "tuning/tuned.json", "--out", "again")
    summary = json.loads(Path("again/summary.json").read_text("utf-8"))
    assert summary["consistency"]["log_likelihood"] == result["objective"]["best"]


def test_several_scenarios_count_by_their_mean_or_their_worst():
    for index, bias in enumerate([1, 1.5, 4]):
        offset(f"suite/{index}.json", bias)
    assert abs(k_of(tuned("suite", *K)) - 1.5) < 0.02  # The median has the least mean distance.
    assert abs(k_of(tuned("suite", *K, "--worst")) - 2.5) < 0.02


def test_checks_and_requirements_are_constraints():
    for index, limit in enumerate([{"checks": [{"metric": "accuracy.x.bias", "min": 0.4}]},
                                   {"requirements": [{"require": "error.x > 0.4"}]}]):
        assert 0.55 < k_of(tuned(offset(**limit), *K, out=f"t{index}")) <= 0.6
    result = tuned(offset(checks=[{"metric": "accuracy.x.bias", "min": 9}]), *K, status=1)
    contains(result["text"], "FAIL: no trial passed")
    assert k_of(result) == -5


def test_it_names_a_bound_and_a_number_that_hardly_matters():
    result = tuned(offset(bias=7), *K, "--vary", "estimator.P0=1:10")
    contains(result["text"], "estimator.constants.k ended at a bound", "estimator.P0 hardly matters")
    assert [one["hardly_matters"] for one in result["parameters"]] == [False, True]
    assert result["start"]["estimator.P0"] is None


def test_a_gain_from_one_seeds_noise_is_not_believed():
    result = tuned(offset(bias=0, noise=1), *K)
    assert result["objective"]["best"] < result["objective"]["start"]
    assert result["validation"]["seeds"]["finding"] in ("within_noise", "does_not_carry_over")
    assert any("other seeds" in warning for warning in result["warnings"])


def test_a_gain_that_does_not_carry_over_is_told():
    contains(tuned(offset(), *K)["text"], "the gain is not validated")
    result = tuned(offset(), *K, "--validate", offset("other.json", bias=-1))
    contains(result["text"], "does not carry over to the other scenarios")
    other = result["validation"]["scenarios"]
    assert np.allclose([other["start"], other["best"]], [1, 2], atol=0.01)
    assert not tuned(offset(), *K, "--validate", offset("other.json", bias=1.2))["warnings"]


def test_a_value_that_is_refused_or_diverges_is_a_bad_point():
    scenario = offset(estimator={"type": "extended_kalman", "constants": {"k": 4}, "reads": {"y": "x + sqrt(k)"},
                                 "R": {"y": 1e-9}, "Q": 1})
    result = tuned(scenario, *K, "--vary", "estimator.Q=-1:2")
    assert abs(k_of(result) - 1) < 0.02
    contains(result["text"], "had no score", "estimator.Q")


def build_firmware(step):
    Path("firmware.c").write_text("""
        #include <stdlib.h>
        #include "hil_firmware.h"
        static hil_real k;
        static int count;
        static const hil_tunable tunables[] = {{"k", &k, 1}};
        static void step(void* context, const hil_sample* sample, hil_answer* answer) {
          answer->outputs[0] = sample->readings[0] - k;
          ++count;
          %s
        }
        void hil_describe_firmware(hil_firmware* firmware) {
          firmware->name = "offset";
          firmware->tunables = tunables;
          firmware->tunable_count = 1;
          firmware->step = step;
        }""" % step, "utf-8")
    agent, port = ROOT / "adapters/agent", ROOT / "adapters/boards/stdio"
    subprocess.run(["cc", f"-I{agent}", "firmware.c", *agent.glob("*.c"), *port.glob("*.c"), "-lm", "-o", "firmware"],
                   check=True)
    return [offset(estimator={"type": "external", "parameters": {"k": 0}}), "--target", "exec:./firmware",
            "--vary", "estimator.parameters.k=-5:5", "--budget", "30"]


def test_firmware_that_crashes_with_a_small_error_does_not_win():
    result = tuned(*build_firmware("if (k > 0.8F && count == 10) exit(1);"), "--minimise", RMSE)
    assert 0.6 < result["best"]["estimator.parameters.k"] <= 0.8
    contains(result["text"], "had no score")


def test_firmware_cannot_raise_its_likelihood_by_leaving_samples_out():
    step = """answer->log_likelihood = -1 - (k - 1) * (k - 1);
              if (k < 3 || count == 1) answer->has = HIL_HAS_LOG_LIKELIHOOD;"""
    result = tuned(*build_firmware(step), "--maximise", "consistency.log_likelihood")
    assert abs(result["best"]["estimator.parameters.k"] - 1) < 0.05


def test_a_changed_firmware_is_not_resumed():
    tuned(*build_firmware(""), "--minimise", RMSE)
    words = [*build_firmware("answer->outputs[0] += 1;"), "--minimise", RMSE]
    contains(hil("tune", *words, "--out", "tuning", status=2), "has changed", "--overwrite")
    assert abs(tuned(*words, "--overwrite")["best"]["estimator.parameters.k"] - 2) < 0.05


def test_it_resumes_to_the_same_result_with_any_number_of_jobs():
    words = [offset(noise=0.1, duration_s=2000), *K, "--seeds", "2"]
    whole = tuned(*words, "-j", "1", out="whole")
    with subprocess.Popen(["hil", "tune", *words, "--out", "tuning"], stdout=subprocess.DEVNULL) as process:
        runs = Path("tuning/runs.jsonl")
        while process.poll() is None and not (runs.exists() and runs.read_text("utf-8").count("\n") > 6):
            time.sleep(0.002)
        process.send_signal(signal.SIGINT)
    with runs.open("a", encoding="utf-8") as log:
        log.write('\n{"run": "cut sh')
    resumed = tuned(*words, "-j", "2")
    contains(resumed.pop("text"), "runs were resumed")
    del whole["text"]
    assert resumed == whole


def test_a_log_is_not_read_for_each_trial():
    np.savetxt("log.csv", np.c_[np.arange(50) / 10, np.ones(50), np.zeros(50)], "%g", ",", header="t,y,x", comments="")
    firmware = build_firmware('if (k != 0) system("rm -f log.csv");')[1:]
    scenario = write("replay/log.json", {
        "plant": {"type": "replay", "file": "../log.csv", "time": "t", "truth": {"x": "x"}},
        "sensors": [{"name": "y", "columns": "y", "bias": 0}], "estimator": {"type": "external", "parameters": {"k": 0}}})
    result = tuned(scenario, *firmware, "--vary", "sensors.0.bias=0:0.01", "--minimise", RMSE)
    assert not Path("log.csv").exists()
    assert all(trial["passed"] for trial in result["trials"]) and result["objective"]["best"] < 0.05


def test_bad_input_is_refused_before_any_trial():
    for words, cause in [(["--vary", "estimator.constants.k=0:1:log", "--minimise", RMSE], "must be above zero"),
                         (["--vary", "estimator.constants.k=0", "--minimise", RMSE], "PATH=LOW:HIGH[:log|:whole]"),
                         (["--vary", "estimator.gait=0:1", "--minimise", RMSE], "gate"),
                         (["--vary", "score.from_s=0:1", "--minimise", RMSE], "how a trial is judged"),
                         ([*K[:2], "--minimise", "accuracy.x.rmes"], RMSE),
                         (K[:2], "--minimise METRIC or --maximise"),
                         ([*K, *K[:2]], "given twice"),
                         ([*K, "--validate", "offset.json"], "also tuned on")]:
        contains(hil("tune", offset(), *words, "--out", "tuning", status=2), cause)
    assert abs(k_of(tuned(offset(), *K)) - 1) < 0.01


def test_the_result_never_replaces_the_scenario_that_is_tuned():
    tuned(offset(), *K)
    before = Path("tuning/tuned.json").read_bytes()
    contains(hil("tune", "tuning/tuned.json", *K, "--out", "tuning", "--overwrite", status=2), "another --out")
    Path("child.json").write_text('{"extends": "tuning/tuned.json"}', "utf-8")
    contains(hil("tune", "child.json", *K, "--out", "tuning", "--overwrite", status=2), "another --out")
    assert Path("tuning/tuned.json").read_bytes() == before
    assert abs(tuned("tuning/tuned.json", *K, out="further")["start"]["estimator.constants.k"] - 1) < 0.01


def test_whole_numbers_are_each_tried_once():
    result = tuned(offset(bias=2.2), "--vary", "estimator.constants.k=-3:3:whole", "--minimise", RMSE)
    assert k_of(result) == 2 and len(result["trials"]) <= 8


def test_a_sweep_names_its_best_point_and_its_failed_seeds():
    scenario = offset(seed=5, checks=[{"metric": RMSE, "max": 0.7}])
    text = hil("sweep", scenario, "--vary", "estimator.constants.k=0,0.9,1.5", "--seeds", "1", "--out", "sweep", status=1)
    contains(text, "The best point is estimator.constants.k = 0.9", "failed seeds 5")
    assert "nan" not in text


if __name__ == "__main__":
    main(globals())
