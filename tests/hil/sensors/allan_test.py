"""`hil allan`, against NIST's figures, NumPy and noise of a known size."""

import json
from pathlib import Path

import numpy as np
from support import contains, file_of, hil, main

IMU = "t,gx [rad/s],gy [rad/s],gz [rad/s],ax [m/s^2],ay [m/s^2],az [m/s^2]"


def allan(source, *options):
    return json.loads(hil("allan", source, "--json", *options))


def log_of(times, values, header=IMU):
    np.savetxt("log.csv", np.c_[times, values], "%.10g", ",", header=header, comments="")
    return "log.csv"


def still_imu(count, seed=1):
    """At 100 Hz, its noise has a density of 0.001."""
    return np.random.default_rng(seed).normal(0, 0.01, (count, 6)) + [0, 0, 0, 0, 0, 9.8]


def simulated(seconds, rate_hz=20, **keys):
    return file_of({"rate_hz": rate_hz, "duration_s": seconds, "plant": {"type": "discrete", "A": 1},
                    "sensors": [{"name": "y", "reads": [0, 0, 0]} | keys]})


def assert_near(values, expected, share):
    assert np.all(np.abs(np.divide(values, expected) - 1) < share), (values, expected)


def test_it_gives_the_deviations_of_nist_and_stable32():
    numbers = [1234567890]
    while len(numbers) < 1000:
        numbers.append(numbers[-1] * 16807 % 2147483647)
    found = allan(log_of(range(1000), np.divide(numbers, 2147483647), "time_s,y"))["sensors"]["y"]
    deviations = dict(zip(found["tau_s"], found["deviation"][0]))
    assert_near([deviations[tau] for tau in (1, 10, 100)], [2.922319e-01, 9.159953e-02, 3.241343e-02], 1e-6)
    assert_near([deviations[tau] for tau in (8, 128)], [0.10570, 0.027674], 5e-5)


def test_its_bounds_hold_the_true_deviation_95_times_in_100():
    inside = []
    for seed in range(12):
        for sensor in allan(log_of(np.arange(4000) / 100, still_imu(4000, seed)))["sensors"].values():
            true = 0.001 / np.sqrt(sensor["tau_s"])
            inside += list(((sensor["low"] < true) & (true < sensor["high"])).flat)
    assert 0.92 < np.mean(inside) < 0.98, np.mean(inside)


def test_four_hours_give_the_noise_and_the_walk_back():
    for seed in range(1, 6):
        scenario = simulated(14400, R_psd=4e-8, bias_walk=1e-5)
        keys = allan(scenario, "--set", f"seed={seed}")["sensors"]["y"]["keys"]
        assert list(keys) == ["R_psd", "bias_walk"]
        assert_near(np.sqrt(keys["R_psd"]), 2e-4, 0.02)
        assert_near(keys["bias_walk"], 1e-5, 0.25)


def test_bias_instability_is_the_floor_of_the_curve_and_is_fitted():
    found = allan(simulated(40000, bias_instability=0.5))["sensors"]["y"]
    flat = [1 <= tau <= 100 for tau in found["tau_s"]]
    assert_near(np.mean(found["deviation"], 0)[flat], 0.5, 0.07)
    keys = allan(simulated(40000, R_psd=1, bias_instability=0.5))["sensors"]["y"]["keys"]
    assert list(keys) == ["R_psd", "bias_instability"]
    assert_near(keys["bias_instability"], 0.5, 0.1)


def test_printed_keys_can_be_pasted_and_give_the_same_curve():
    scenario = simulated(40000, R_psd=[1, 2, 3], wander=[1, 2, 0], wander_s=[5, 20, 1])
    first = allan(scenario)["sensors"]["y"]
    assert_near(first["keys"]["wander_s"][:2], [5, 20], 0.3)
    lines = [line for line in hil("allan", scenario).splitlines() if line.startswith('  "')]
    text = Path(simulated(40000, keys=0)).read_text("utf-8").replace('"keys": 0', "\n".join(lines + [""]))
    Path("pasted.json").write_text(text, "utf-8")
    second = allan("pasted.json", "--set", "seed=2")["sensors"]["y"]
    assert_near(np.array(second["deviation"])[:, :14], np.array(first["deviation"])[:, :14], 0.15)


def test_it_leaves_out_motion_and_a_change_of_pose():
    times = np.arange(60000) / 100
    values = still_imu(len(times))
    moving = (times < 30) | ((times > 300) & (times < 305))
    values[moving] += 0.3 * np.sin(times[moving])[:, None]
    values[times > 302, 3] += 2
    found = allan(log_of(times, values))
    assert np.allclose(found["rest_s"], [[32, 298], [307, 600]], atol=3), found["rest_s"]
    for sensor in found["sensors"].values():
        assert list(sensor["keys"]) == ["R_psd"] and sensor["too_short_for"] == ["bias_instability", "bias_walk"]
        assert_near(sensor["keys"]["R_psd"], 1e-6, 0.06)
    swinging = still_imu(3000) + np.sin(2 * times[:3000])[:, None]
    contains(hil("allan", log_of(times[:3000], swinging), status=2), "at rest")


def test_gaps_change_neither_the_noise_nor_the_times():
    times = np.arange(100000) / 100
    values = still_imu(len(times))
    values[times > 500] += 0.004  # The bias has moved during the long gap.
    kept = (np.random.default_rng(2).random(len(times)) > 0.1) & (np.abs(times - 500) > 100)
    gyro = allan(log_of(times[kept], values[kept]))["sensors"]["gyro"]
    assert gyro["tau_s"][0] == 0.01 and list(gyro["keys"]) == ["R_psd"], gyro
    assert_near(gyro["keys"]["R_psd"], 1e-6, 0.05)
    contains(gyro["notes"][0], "gaps, of up to 200 s")


def test_rounding_is_told_from_noise_or_is_said_to_hide_it():
    keys = allan(simulated(3000, noise=1, resolution=1.5, bias=0.3))["sensors"]["y"]["keys"]
    assert keys["resolution"] == [1.5] * 3
    assert_near(keys["R_psd"], 1 / 20, 0.05)
    found = allan(simulated(3000, noise=1, resolution=[6, 6, 100]))
    assert found["rest_s"][0][1] > 2999 and "resolution" not in found["sensors"]["y"]["keys"]
    contains(" ".join(found["sensors"]["y"]["notes"]), "steps of 6 are too coarse", "axis 2 never changes")


def test_kalibrs_file_is_written_and_read():
    sensors = [{"name": "g", "type": "gyroscope", "noise_density": 2e-4, "bias_walk": 1e-4},
               {"name": "a", "type": "accelerometer", "noise_density": 3e-3}]
    hil("allan", file_of({"rate_hz": 50, "duration_s": 2000, "plant": {"type": "rigid_body"}, "sensors": sensors}),
        "--kalibr", "imu.yaml", "--plot", "page.html")
    text = Path("imu.yaml").read_text("utf-8")
    figures = dict(line.split("#")[0].split(":") for line in text.splitlines()[1:])
    names = "gyroscope_noise_density", "gyroscope_random_walk", "accelerometer_noise_density", "update_rate"
    assert_near([float(figures[name]) for name in names], [2e-4, 1e-4, 3e-3, 50], 0.08)
    assert text.count("an upper bound") == 1

    Path("imu.yaml").write_bytes(b"\xef\xbb\xbfimu0:\r\n  accelerometer_noise_density: 2e-2 # white\r\n"
                                 b"  accelerometer_random_walk: 0.002\r\n  gyroscope_noise_density: 0.005\r\n"
                                 b"  gyroscope_random_walk: 4.0e-06\r\n  update_rate: 200\r\n")
    assert allan("imu.yaml")["sensors"]["accel"]["keys"] == {"R_psd": [4e-4] * 3, "bias_walk": [0.002] * 3}
    contains(hil("allan", "imu.yaml", "--kalibr", "imu.yaml", status=2), "this is the file that is read")
    for text, cause in [("gyroscope_noise_density: much", "imu.yaml:1: gyroscope_noise_density: must be a number"),
                        ("a: 1", "gyroscope_noise_density: Kalibr's IMU file needs this key"), ("a: 1\nb: [", "imu.yaml:2")]:
        Path("imu.yaml").write_text(text, "utf-8")
        contains(hil("allan", "imu.yaml", status=2), cause)


def test_a_log_with_no_time_needs_its_rate():
    np.savetxt("log.csv", still_imu(1000)[:, 0])
    contains(hil("allan", "log.csv", status=2), "--set rate_hz=")
    assert allan("log.csv", "--set", "rate_hz=50")["sensors"]["column_0"]["tau_s"][0] == 0.02


if __name__ == "__main__":
    main(globals())
