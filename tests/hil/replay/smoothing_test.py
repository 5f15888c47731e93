"""hil smooth, against least squares over the whole log."""

import json
from pathlib import Path

import numpy as np
from support import Run, contains, file_of, hil, main


def smoothed(scenario, header, *columns):
    np.savetxt("log.csv", np.column_stack(columns), delimiter=",", header=header, comments="")
    hil("smooth", file_of(scenario), "--out", "best", "--overwrite")
    return np.genfromtxt("best/truth.csv", delimiter=",", skip_header=2)


def least_squares(count, size, terms):
    """Each term is ({sample: matrix}, value, covariance)."""
    normal, right = np.zeros((count * size, count * size)), np.zeros(count * size)
    for matrices, value, covariance in terms:
        places = np.concatenate([k * size + np.arange(size) for k in matrices])
        jacobian = np.hstack(list(matrices.values()))
        weighted = jacobian.T @ np.linalg.inv(covariance)
        normal[np.ix_(places, places)] += weighted @ jacobian
        right[places] += weighted @ value
    return np.linalg.solve(normal, right).reshape(count, size)


def test_each_kalman_filter_gives_the_batch_solution_across_gaps_and_outages():
    random = np.random.default_rng(1)
    steps = np.r_[0:40, 43:80]
    push, y = random.normal(size=77), np.sin(steps / 9) + 0.2 * random.normal(size=77)
    y[20:35] = np.nan
    a, b, q = np.array([[1, 0.1], [0, 0.9]]), np.array([0, 0.1]), np.diag([1e-4, 1e-2])
    held = push[np.searchsorted(steps, np.arange(80), side="right") - 1]
    terms = [({0: np.eye(2)}, np.array([1, 0]), 4 * np.eye(2))]
    terms += [({k: -a, k + 1: np.eye(2)}, b * held[k], q) for k in range(79)]
    terms += [({k: np.array([[1, 0]])}, np.array([value]), [[0.04]]) for k, value in zip(steps, y) if np.isfinite(value)]
    expected = least_squares(80, 2, terms)[steps]

    shared = {"states": ["x", "v"], "Q": q.tolist(), "R": 0.04, "x0": [1, 0], "P0": 4}
    equations = {"next": {"x": "x + 0.1*v", "v": "0.9*v + 0.1*push"}, "reads": {"y": "x"}}
    for estimator in [{"type": "kalman", "A": a.tolist(), "B": b[:, None].tolist(), "C": [[1, 0]]},
                      {"type": "extended_kalman"} | equations, {"type": "unscented_kalman"} | equations]:
        scenario = {"plant": {"type": "replay", "file": "log.csv", "time": "t_s", "inputs": {"push": "push"}},
                    "sensors": [{"name": "y", "columns": "y"}], "estimator": shared | estimator}
        truth = smoothed(scenario, "t_s,push,y", 500 + steps / 10, push, y)
        assert np.allclose(truth[:, 0], 500 + steps / 10, rtol=0) and np.allclose(truth[:, 1:], expected, rtol=0, atol=1e-6)


def test_navigation_gives_the_batch_solution_for_a_lift():
    t = np.arange(400) / 10
    force, height = 9.80665 - 0.02 * np.sin(t / 2), 0.08 * np.sin(t / 2) + 0.002 * t**2 + 0.03 * np.sin(7 * t)
    height[(t < 1) | ((t > 20) & (t < 30))] = np.nan
    noise, walk = 0.02, 0.001
    # The height, the rate of climb and the accelerometer's bias. The filter learns of the first two from its fixes alone.
    a = np.array([[1, 0.1, -0.005], [0, 1, -0.1], [0, 0, 1]])
    terms = [({0: np.array([[0, 0, 1]])}, np.zeros(1), [[0.3**2]])]
    gained = (force[:-1] + force[1:]) / 2 - 9.80665
    q = 0.1 * np.diag([1e-10, noise**2, walk**2])
    terms += [({k: -a, k + 1: np.eye(3)}, np.array([0.005, 0.1, 0]) * gained[k], q) for k in range(399)]
    terms += [({k: np.array([[1, 0, 0]])}, np.array([value]), [[0.01]]) for k, value in enumerate(height) if np.isfinite(value)]
    expected = least_squares(400, 3, terms)

    scenario = {"plant": {"type": "replay", "file": "log.csv", "time": "t_s"},
                "sensors": [{"name": "gyro", "type": "gyroscope", "columns": ["zero"] * 3},
                            {"name": "accel", "type": "accelerometer", "columns": ["zero", "zero", "force"]},
                            {"name": "fix", "type": "position", "columns": ["level", "level", "height"]}],
                "estimator": {"type": "navigation", "accel_noise": noise, "accel_bias_walk": walk, "accel_scale_noise": 0,
                              "rest_rate": 0}}
    level = np.where(np.isnan(height), np.nan, 0)
    truth = smoothed(scenario, "t_s,zero,force,level,height", t, 0 * t, force, level, height)
    assert np.isnan(truth[:10, 1:]).all()
    assert abs(truth[10:, [3, 6]] - expected[10:, :2]).max() <= 0.003


def test_the_truth_is_on_the_clock_of_the_fixes_where_the_imu_is_late():
    t = np.arange(3000) / 50
    path = np.column_stack([10 * t + 8 * np.sin(t / 2), 12 * np.sin(t / 3), 0 * t])
    speeds = np.column_stack([10 + 4 * np.cos(t / 2), 4 * np.cos(t / 3), 0 * t])
    fixes = np.where((np.arange(3000) % 10 == 0)[:, None], np.c_[path, speeds], np.nan)
    force = np.column_stack([-2 * np.sin((t - 0.1) / 2), -4 / 3 * np.sin((t - 0.1) / 3), 9.80665 + 0 * t])
    scenario = {"plant": {"type": "replay", "file": "log.csv", "time": "t_s"},
                "sensors": [{"name": "gyro", "type": "gyroscope", "columns": ["zero"] * 3},
                            {"name": "accel", "type": "accelerometer", "columns": ["ax", "ay", "az"]},
                            {"name": "fix", "type": "gnss", "columns": ["e", "n", "u", "ve", "vn", "vu"]}],
                "estimator": {"type": "navigation", "R": {"fix": 4e-4}, "wander": {"fix": 0}}}
    truth = smoothed(scenario, "t_s,zero,ax,ay,az,e,n,u,ve,vn,vu", t, 0 * t, force, fixes)[-2900:]
    assert abs(truth[:, 0] - t[100:] + 0.1).max() < 0.01
    # It would be a metre behind. It is as good as the fixes from where the filter has learned the delay.
    errors = abs(truth[:, 1] - np.interp(truth[:, 0], t, path[:, 0]))
    assert errors.max() < 0.1 and errors[1000:].max() < 0.02, errors[::100]


def test_it_bridges_an_outage_and_the_run_calls_its_truth_an_estimate():
    flight = json.loads((Path(__file__).parents[3] / "scenarios/flight.json").read_text("utf-8"))
    flight["sensors"] = [sensor for sensor in flight["sensors"] if sensor["name"] in ("gyro", "accel", "gnss")]
    flight["plant"]["waypoints"] = [point | {"yaw_deg": 150} for point in flight["plant"]["waypoints"]]
    flown = Run(flight | {"rate_hz": 50, "checks": [], "faults": [flight["faults"][0] | {"start_s": 45}]}, "binary")
    names = ["east", "north", "up"]
    true = np.column_stack([flown.column(f"truth.{name}") for name in names])
    filtered = np.column_stack([flown.column(f"estimate.{name}") for name in names])
    sensors = [{"name": name, "type": kind, "columns": f"/samples.sensor.{name}"}
               for name, kind in [("gyro", "gyroscope"), ("accel", "accelerometer"), ("gnss", "gnss")]]
    scenario = {"plant": {"type": "replay", "file": f"{flown.folder}/run.mcap"}, "sensors": sensors,
                "estimator": {"type": "attitude"},
                "compare": {"best": {"type": "navigation", "delay_s": {"gnss": 0.1}, "wander": {"gnss": 0}}}}
    hil("smooth", file_of(scenario), "--out", "best")
    truth = np.genfromtxt("best/truth.csv", delimiter=",", skip_header=2)
    outage = slice(45 * 50, 68 * 50)
    worst = [np.linalg.norm((track - true)[outage, :2], axis=1).max() for track in (truth[:, 1:4], filtered)]
    assert worst[0] < 1 and worst[0] < worst[1] / 2, worst
    # The filter cannot know its heading until the vehicle moves off, at 25 s.
    assert abs(np.degrees(2 * np.arctan2(truth[500, 10], truth[500, 7])) % 360 - 150) < 10
    run = Run(Path("best/scenario.json"), "binary")
    contains(run.text, "an estimate and not the truth")
    contains((run.folder / "report.html").read_text("utf-8"), "an estimate and not the truth")
    contains(hil("smooth", "best/scenario.json", "--out", "best", "--overwrite", status=2), "the scenario reads this file")
    contains(hil("smooth", file_of(scenario), "--out", "best", status=2), "--overwrite")
    contains(hil("smooth", file_of(scenario | {"compare": None}), "--out", "other", status=2), "must be of the type")
    contains(hil("smooth", file_of(flight), "--out", "other", status=2), "only a replay")


if __name__ == "__main__":
    main(globals())
