"""A log's truth on another clock and in other frames, which NumPy makes from a known motion."""

import json
import re

import numpy as np
from support import Run, contains, file_of, hil, main

TIMES = np.arange(0, 60, 0.01)
DECLARED = {"offset_s": 1.234, "mounting_deg": [20, -35, 100], "tilt_deg": [80, 10], "heading_deg": -60}
ESTIMATED = dict.fromkeys(DECLARED, "estimate")
TOTAL = "accuracy.orientation.total_rmse_deg"


def product(p, q):
    return np.concatenate([p[..., :1] * q[..., :1] - np.sum(p[..., 1:] * q[..., 1:], -1, keepdims=True),
                           p[..., :1] * q[..., 1:] + q[..., :1] * p[..., 1:] + np.cross(p[..., 1:], q[..., 1:])], -1)


def inverse(q):
    return q * [1, -1, -1, -1]


def turn(roll, pitch, yaw):
    def about(axis, degrees):
        half = np.radians(degrees)[..., None] / 2
        return np.cos(half) * np.eye(4)[0] + np.sin(half) * np.eye(4)[axis]
    return product(product(about(3, yaw), about(2, pitch)), about(1, roll))


def rotated(q, vector):
    return product(product(q, np.array([0, *vector])), inverse(q))[..., 1:]


def tumbling(t):
    ramp = np.clip((t - 3) / 3, 0, 1)**2
    return turn(40 * ramp * np.sin(1.1 * t), 30 * ramp * np.sin(0.7 * t), 90 * ramp * np.sin(0.43 * t))


def swinging(t):
    return turn(60 * np.clip(t - 3, 0, 1)**2 * np.exp(-t / 30) * np.sin(3 * t), 0 * t, 0 * t)


def scenario_of(motion, align, gyro_signs=(1, 1, 1), has_magnetometer=True):
    body = motion(TIMES)
    gyro = 2 * product(inverse(motion(TIMES - 1e-5)), motion(TIMES + 1e-5))[:, 1:] / 2e-5 * gyro_signs
    world = product(turn(0, 0, DECLARED["heading_deg"]), turn(*DECLARED["tilt_deg"], 0))
    captured = product(product(inverse(world), motion(TIMES + DECLARED["offset_s"])), inverse(turn(*DECLARED["mounting_deg"])))
    captured[2000:2050] = 0
    columns = np.c_[TIMES, gyro, rotated(inverse(body), [0, 0, 9.81]), rotated(inverse(body), [0, 20, -40]), captured,
                    np.tile(rotated(inverse(world), [1, 2, 3]), (len(TIMES), 1))]
    np.savetxt("log.csv", columns, "%.9g", ",", header="t,gx,gy,gz,ax,ay,az,mx,my,mz,qw,qx,qy,qz,x,y,z", comments="")
    kinds = ["gyroscope", "accelerometer", "magnetometer"][:2 + has_magnetometer]
    return {"plant": {"type": "replay", "file": "log.csv", "time": "t", "align": align,
                      "truth": {"orientation": ["qw", "qx", "qy", "qz"]}},
            "sensors": [{"name": kind, "type": kind, "columns": [kind[0] + axis for axis in "xyz"]} for kind in kinds],
            "estimator": {"type": "attitude"}, "score": {"from_s": 2}, "checks": [{"metric": TOTAL, "max": 1}]}


def estimates_in(text):
    return json.loads(re.search(r'flatters the scores: "align": (\{.*\})', text)[1])


def test_a_declared_alignment_gives_the_true_pose():
    scenario = scenario_of(tumbling, DECLARED)
    scenario["plant"]["truth"] |= {"east": "x", "north": "y", "up": "z"}
    run = Run(scenario, "binary")
    assert "flatters" not in run.text
    truth = np.transpose([run.column(f"truth.q{part}") for part in "wxyz"])
    assert np.allclose(np.abs(np.sum(truth * tumbling(TIMES), -1))[200:2000], 1, atol=1e-7)
    assert np.allclose([run.column(f"truth.{axis}")[500] for axis in ("east", "north", "up")], [1, 2, 3])


def test_each_part_is_estimated_and_printed_and_stored():
    run = Run(scenario_of(tumbling, ESTIMATED), "binary")
    found = estimates_in(run.text)
    for key, value in DECLARED.items():
        assert np.allclose(found[key], value, atol=0.001 if key == "offset_s" else 0.1), found
    contains((run.folder / "summary.json").read_text("utf-8"), "flatters the scores")
    assert Run(scenario_of(tumbling, found), "binary")[TOTAL] == run[TOTAL]


def test_a_swing_about_one_axis_and_a_log_with_no_magnetometer_are_aligned_too():
    Run(scenario_of(swinging, ESTIMATED), "binary")
    Run(scenario_of(tumbling, ESTIMATED, has_magnetometer=False), "binary")


def test_an_estimate_does_not_absorb_the_firmwares_error():
    scenario = scenario_of(tumbling, ESTIMATED)
    scenario["faults"] = [{"type": "bias", "sensor": "magnetometer", "value": [10, 0, 0]}]
    assert Run(scenario, "binary", status=1)[TOTAL] > 5


def test_what_the_log_cannot_show_is_refused():
    def refusal(*arguments):
        return hil("run", file_of(scenario_of(*arguments)), "--out", "run", status=2)
    contains(refusal(lambda t: tumbling(0 * t), ESTIMATED), "plant.align.offset_s", "a log with motion")
    contains(refusal(tumbling, ESTIMATED, (1, 1, -1)), "plant.align.mounting_deg", "right-handed")
    contains(refusal(tumbling, {"tilt_deg": [1, 2, 3]}), "must have 2 angles")


def test_the_diagnosis_of_a_constant_turn_points_to_the_key():
    run = Run(scenario_of(tumbling, DECLARED | {"heading_deg": -23}), "binary", status=1)
    contains(run.text, "plant.align")


if __name__ == "__main__":
    main(globals())
