"""Logs that are easy to misread, each made up here with a known right result."""

import functools
import json
import operator
import sqlite3
import struct
import subprocess
from pathlib import Path

import numpy as np
from support import Run, contains, hil, main


def write(name, lines):
    Path(name).write_text("".join(f"{line}\n" for line in lines), "utf-8")
    return name


def topics_of(log):
    return {topic["name"]: topic for topic in json.loads(hil("inspect", log, "--json"))["topics"]}


def timing_of(log, topic=""):
    found = topics_of(log)[topic]
    return found["entries"], round(found["duration_s"], 6)


def replay(log, columns, plant=None, sensor=None, **keys):
    return Run({"plant": {"type": "replay", "file": log} | (plant or {}), "estimator": {"type": "none"},
                "sensors": [{"name": "y", "columns": columns} | (sensor or {})], "link": {"values": "binary64"}} | keys,
               "binary")


def rocking(count=600, rate_hz=50):
    """The gyroscope, the accelerometer and the orientation of a body that rolls to and fro."""
    t = np.arange(count) / rate_hz
    roll, zero = 0.6 * np.sin(1.5 * t), 0 * t
    return (np.c_[0.9 * np.cos(1.5 * t), zero, zero], 9.81 * np.c_[zero, np.sin(roll), np.cos(roll)],
            np.c_[np.cos(roll / 2), np.sin(roll / 2), zero, zero])


def rows_of(*columns):
    return [",".join(f"{value:.9g}" for value in row) for row in np.column_stack(columns)]


def started_from(log):
    text = hil("init", "start", "--from", log, "--overwrite")
    return json.loads(Path("start/scenario.json").read_text("utf-8")), text


def test_a_counter_is_no_time_and_a_stated_rate_is_used():
    rows = ["Counter,gx,gy,gz,ax,ay,az,qw,qx,qy,qz", *rows_of(700 + np.arange(600), *rocking())]
    scenario, _ = started_from(write("imu.txt", ["// Update Rate: 50.0Hz", *rows]))
    assert scenario["rate_hz"] == 50 and "time" not in scenario["plant"] and scenario["checks"][0]["max"] <= 2
    contains(hil("init", "other", "--from", write("imu.txt", rows), status=2), "times as fast", "rate_hz")


def imu_run(log, status=0, **plant):
    sensors = [{"name": kind, "type": kind, "columns": [kind[0] + axis for axis in "xyz"]}
               for kind in ("gyroscope", "accelerometer")]
    return Run({"plant": {"type": "replay", "file": log} | plant, "sensors": sensors, "estimator": {"type": "attitude"}},
               "binary", status=status)


def timed_imu(ticks, motion=1):
    gyro, accel, _ = rocking()
    rows = rows_of(ticks * np.arange(600), gyro * motion, accel if motion else accel[[0] * 600])
    return write("imu.csv", ["time,gx,gy,gz,ax,ay,az", *rows])


def test_all_three_commands_take_the_unit_in_which_gravity_turns_as_the_gyroscope_says():
    for ticks, unit in [(0.02, "s"), (20, "ms"), (20000, "us")]:
        log = timed_imu(ticks)
        assert timing_of(log) == (600, 11.98) and started_from(log)[0]["plant"]["time_unit"] == unit
        run = imu_run(log, time="time")
        assert np.isclose(run.column("t")[-1], 11.98) and "taken to be" not in run.text


def test_a_time_that_conflicts_with_gravity_is_refused_with_advice_that_works():
    log = timed_imu(2)
    for text in hil("inspect", log), hil("init", "other", "--from", log, status=2), imu_run(log, 2, time="time").text:
        contains(text, "times as fast as the gyroscope", "time_unit")
    contains(hil("inspect", log), 'such as "0.01 s"')
    assert np.isclose(imu_run(log, time="time", time_unit="0.01 s").column("t")[-1], 11.98)


def test_a_guess_that_nothing_tests_is_called_one_and_a_run_asks():
    log = timed_imu(20, motion=0)
    contains(hil("inspect", log), "Judging only by the usual rates")
    contains(imu_run(log, 2, time="time").text, '"time_unit", which is likely "ms"')
    assert np.isclose(imu_run(log, time="time", time_unit="ms").column("t")[-1], 11.98)


def test_a_run_uses_a_stated_rate_too():
    log = write("cell.csv", ["# Sample rate: 2 Hz", "time,y", *(f"{500 * i},1" for i in range(9))])
    for plant in {"time": "time"}, {}:
        run = replay(log, "y", plant)
        assert run.column("t")[-1] == 4 and timing_of(log) == (9, 4)
        contains(run.text, "state")


def test_a_bad_cell_costs_only_its_own_reading():
    rows = [f"{i},{'ovf' if i == 7 else i},{2 * i}" for i in range(40)]
    sensors = [{"name": "a", "columns": "a"}, {"name": "b", "columns": "b"}]
    run = replay(write("log.csv", ["t,a,b", *rows]), "a", {"time": "t"}, sensors=sensors)
    assert run.column("sensor.b.0") == list(range(0, 80, 2)) and np.flatnonzero(np.isnan(run.column("sensor.a.0"))) == [7]
    contains(run.text, "a cell that is no number", "line 9", "ovf")
    words = write("log.csv", ["t,a,b", *(f"{i},{'ovf' if i % 2 else 1},1" for i in range(40))])
    contains(hil("run", "scenario.json", status=2), '"max_skipped": 0.5')
    assert replay(words, "a", {"time": "t", "max_skipped": 0.5}, sensors=sensors).column("sensor.b.0") == [1] * 40


def test_a_key_with_no_effect_gets_a_warning():
    log = write("log.csv", ["t_s,y", "0,1", "1,2", "2,3"])
    assert "warning" not in replay(log, "y", {"time": 0}).text
    contains(replay(log, "y", {"time": 0, "quaternion_order": "xyzw"}).text, "quaternion_order: this key has no effect")
    contains(replay(log, "y", {"time": 0}, {"clock_error_s": 0.1}).text, "clock_error_s of y has no effect")


def test_a_fix_that_each_row_repeats_is_sent_once_even_at_rest():
    north = np.minimum(np.arange(600) // 10, 40)
    log = write("log.csv", ["t_s,gx,gy,gz,ax,ay,az,lat,lon,hAcc",
                            *rows_of(np.arange(600) / 50, *rocking()[:2], 47 + north * 1e-6, 8 + 0 * north, 1 + north)])
    scenario, _ = started_from(log)
    scenario["plant"]["file"] = log
    run = Run(scenario, "binary")
    assert scenario["estimator"]["type"] == "navigation"
    contains(run.text, "repeated in about 10 rows")
    assert list(np.flatnonzero(np.isfinite(run.column("sensor.gnss.0")))) == [*range(0, 401, 10), *range(415, 600, 10)]
    assert run.column("sensor.gnss.6")[:401:10] == list(range(1, 42))
    scenario["sensors"][2]["rate_hz"] = 25
    assert np.count_nonzero(np.isfinite(Run(scenario, "binary").column("sensor.gnss.0"))) == 300


def test_navigation_believes_a_logs_accuracy_unless_the_scenario_gives_one():
    t = np.arange(3000) / 50
    has_fix, is_poor = np.where(np.arange(3000) % 10 == 0, 1, np.nan), t >= 40
    log = write("log.csv", ["t_s,zero,g,east,north,stated",
                            *rows_of(t, 0 * t, 9.81 + 0 * t, 0.5 * is_poor * has_fix, 0 * has_fix, np.where(is_poor, 1.5, 0.02))])
    sensors = [{"name": "gyro", "type": "gyroscope", "columns": ["zero"] * 3},
               {"name": "accel", "type": "accelerometer", "columns": ["zero", "zero", "g"]},
               {"name": "gnss", "type": "gnss", "columns": {"east": "east", "north": "north", "horizontal_accuracy": "stated"}}]

    def at_39_and_42_s(**keys):
        run = replay(log, None, {"time": 0}, sensors=sensors, estimator={"type": "navigation"} | keys)
        hil("export", run.folder, "--all", "--csv", "all.csv")
        table = np.genfromtxt("all.csv", delimiter=",", names=True)
        return table["sigmaeast"][1950], table["estimateeast"][2100], np.nanmax(table["healthgnss"])
    sigma, east, distrust = at_39_and_42_s()
    assert sigma < 0.05 and abs(east) < 0.1 and distrust == 0
    assert at_39_and_42_s(wander={"gnss": 2})[0] > 1


def test_init_takes_a_folder_with_a_file_for_each_sensor():
    gyro, accel, orientation = rocking()
    t = np.arange(600) / 50
    Path("phone").mkdir()
    write("phone/Gyroscope.csv", ["seconds,z,y,x", *rows_of(t, np.degrees(gyro[:, ::-1]))])
    write("phone/Accelerometer.csv", ["seconds,x,y,z", *rows_of(t, 0 * accel)])
    write("phone/TotalAcceleration.csv", ["seconds,x,y,z", *rows_of(t, accel)[::2]])
    write("phone/Truth.csv", ["seconds,qw,qx,qy,qz", *rows_of(t, orientation)])
    write("phone/notes.txt", ["A walk."])
    Path("phone/Location.csv").write_bytes(bytes(range(256)))
    scenario, text = started_from("phone")
    contains(text, "Left out phone/Location.csv")
    assert "Left out phone/Gyroscope.csv" not in text
    assert scenario["sensors"][1]["file"] == "../phone/TotalAcceleration.csv" and scenario["checks"][0]["max"] <= 2
    hil("run", "start/scenario.json", "--out", "run")


POS_HEADER = "height(m) Q ns sdn(m) sde(m) sdu(m) vn(m/s) ve(m/s) vu(m/s)"


def test_each_form_of_rtklibs_solution_is_the_same_and_where_picks_from_a_topic():
    def rest(i):
        return f"500.0 {2 if i == 2 else 1} 9 0.0{i + 1} 0.01 0.5 1.0 2.0 3.0"
    forms = [[f"%  GPST latitude(deg) longitude(deg) {POS_HEADER}",
              *(f"2024/01/06 23:59:5{i}.000 -0.5 8.25 {rest(i)}" for i in range(5))],
             [f"%  UTC latitude(d'\") longitude(d'\") {POS_HEADER}",
              *(f"2295 60479{i}.000 -0 30 00.0 8 15 00.0 {rest(i)}" for i in range(5))]]
    for lines in [*forms, [line.replace(" ", ",") for line in forms[1]]]:
        log = write("rover.pos", ["% program   : RTKLIB", *lines, "2295 6047"])
        assert topics_of(log)["pos"]["start_s"] == 1704585590
        scenario, _ = started_from(log)
        scenario["plant"] |= {"file": log, "where": {"column": "pos.Q", "is": 1}}
        run = Run(scenario, "binary")
        contains(run.text, "latitude -0.50000000°, longitude 8.25000000°, altitude 500.000 m", "a line that does not fit")
        assert run.column("t") == [0, 1, 3, 4] and np.allclose(run.column("sensor.gnss.6"), [0.01, 0.02, 0.04, 0.05])
        assert [run.column(f"sensor.gnss.{axis}")[0] for axis in (3, 4, 5, 7)] == [2, 1, 3, 0.5]


def test_a_format_in_text_is_still_a_table_for_numbered_columns():
    log = write("rover.pos", ["% GPST,latitude(deg),longitude(deg),height(m),Q",
                              *(f"2024/01/06 10:00:0{i},47,8,50{i},1" for i in range(3))])
    assert replay(log, 3, {"time": 0}).column("sensor.y.0") == replay(log, "pos.height").column("sensor.y.0") == [500, 501, 502]


def test_with_no_sign_of_a_unit_both_inspect_and_run_take_seconds_and_say_so():
    log = write("cell.csv", ["Data_Point,Test_Time,Voltage", *(f"{i},{10 * i + 0.004},3.3" for i in range(100))])
    contains(hil("inspect", log), '"Test_Time"', "taken to be in s")
    assert timing_of(log) == (100, 990)
    run = replay(log, "Voltage", {"time": "Test_Time"})
    contains(run.text, "taken to be in seconds", "time_unit")
    assert np.isclose(run.column("t")[-1], 990)
    assert "taken to be" not in replay(log, "Voltage", {"time": "Test_Time", "time_unit": "s"}).text


def test_each_tag_has_its_own_header():
    lines = ["# Raw,ElapsedMillis,TimeNanos,BiasNanos,Svid", "# Fix,Provider,Latitude,TimeInMs"]
    for second in range(20):
        lines += [f"Fix,gps,{second},{5000 + 1000 * second}", *(f"Raw,{1000 * second + i},0,0,{i}" for i in range(4))]
    assert timing_of(write("phone.txt", lines), "Fix") == (20, 19)
    for time in (3, "TimeInMs"):
        run = replay("phone.txt", "Latitude", sensor={"where": {"column": 0, "is": "Fix"}, "time": time})
        assert run.column("t") == run.column("sensor.y.0") == list(range(20))


def test_a_format_in_a_comment_is_a_header():
    gyro, accel, _ = rocking()
    names = ",".join(f"%float({sensor}{axis})" for sensor in ("Gyro", "Compass", "Accel") for axis in "XYZ")
    scenario, _ = started_from(write("imu.txt", [f'# Format: "%int(TimeUS),{names}"',
                                                 *rows_of(20000 * np.arange(600), gyro, accel / 20, accel / 9.81)]))
    assert scenario["sensors"][1] | {"columns": ["AccelX", "AccelY", "AccelZ"], "unit": "g"} == scenario["sensors"][1]


def test_dates_with_slashes_run_on_over_midnight_in_either_order():
    for first, second in [("03/04/2024", "03/05/2024"), ("3/4/2024", "4/4/2024")]:
        lines = [f"1\t{first} 23:59:{50 + i}\t0\tN/A" for i in range(10)] + [f"1\t{second} 00:00:0{i}\t1\tN/A" for i in range(10)]
        assert timing_of(write("cell.txt", ["Cell mode\tDPt Time\tNs\tWF Cap", *lines])) == (20, 19)
        contains(replay("cell.txt", "Ns", {"time": "DPt Time"}).text, "only the time of day is used")


def test_the_advice_on_bursts_works():
    stamps = [4000 * (i // 40) + (100 * (i % 40) if i % 40 < 10 else 3900 + (i % 40 - 10) // 3) for i in range(400)]
    log = write("log.csv", ["Milliseconds,x", *(f"{stamp},{i}" for i, stamp in enumerate(stamps))])
    contains(replay(log, "x", {"time": 0}).text, 'give "rate_hz": 10')
    assert np.allclose(replay(log, "x", {"time": 0}, rate_hz=10).column("t")[:360], np.arange(360) / 10)


def test_one_spike_changes_no_guess():
    gyro, accel, _ = rocking()
    gyro[100, 1], accel[200, 0] = 3e4, 1e6
    scenario, _ = started_from(write("imu.csv", ["t,gx,gy,gz,ax,ay,az", *rows_of(np.arange(600) / 50, gyro, accel)]))
    assert [sensor.pop("unit") for sensor in scenario["sensors"]] == ["rad/s", "m/s^2"]
    scenario["plant"]["file"] = "imu.csv"
    Run(scenario, "binary")


def imu_scenario(gyro, accel, orientation, **sensor):
    write("imu.csv", ["t,gx,gy,gz,ax,ay,az,qw,qx,qy,qz", *rows_of(np.arange(600) / 50, gyro, accel, orientation)])
    return {"plant": {"type": "replay", "file": "imu.csv", "time": "t", "truth": {"orientation": ["qw", "qx", "qy", "qz"]}},
            "sensors": [{"name": kind, "type": kind, "columns": [kind[0] + axis for axis in "xyz"]} | sensor
                        for kind in ("gyroscope", "accelerometer")],
            "estimator": {"type": "attitude"}, "score": {"from_s": 2}}


def test_a_mounting_is_applied():
    gyro, accel, orientation = rocking()
    to_sensor = np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])  # It is rolled by 90°.
    run = Run(imu_scenario(gyro @ to_sensor.T, accel @ to_sensor.T, orientation, mounting_deg=[90, 0, 0]), "binary")
    assert run["accuracy.orientation.inclination_rmse_deg"] < 1


def test_an_accelerometer_without_gravity_is_named():
    gyro, accel, orientation = rocking()
    contains(Run(imu_scenario(gyro, accel / 100, orientation), "binary").text, "gravity seems to have been removed")
    assert "gravity" not in Run(imu_scenario(gyro, accel, orientation), "binary").text


def test_init_sets_no_limit_that_an_absurd_result_passes():
    gyro, accel, orientation = rocking()
    imu_scenario(gyro, accel, np.roll(orientation, 30, axis=0))
    contains(started_from("imu.csv")[1], "large difference")
    hil("run", "start/scenario.json", "--out", "run", status=1)


def test_two_talkers_give_one_fix_from_whichever_has_it():
    def gga(talker, second, quality):
        body = f"{talker}GGA,1200{second:02}.00,1000.0,N,02000.0,E,{quality},08,1.0,{second},M,20.0,M,,"
        return f"${body}*{functools.reduce(operator.xor, body.encode()):02X}"
    log = write("track.nmea", [gga(talker, second, 1) for second in range(20) for talker in ("GP", "GL")])
    run = replay(log, "GGA.altitude")
    assert run.column("t") == run.column("sensor.y.0") == list(range(20))
    write(log, [gga(talker, second, quality) for second in range(20) for talker, quality in (("GL", 0), ("GP", 1))])
    assert np.count_nonzero(np.isfinite(replay(log, "GGA.altitude").column("sensor.y.0"))) == 20


def test_ardupilots_text_log_is_read_and_no_fix_is_no_reading():
    lines = ["FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns", "FMT, 1, 12, MODE, QM, TimeUS,Mode",
             "FMT, 2, 24, GPS, QBLef, TimeUS,Status,Lat,Alt,Spd", "MODE, 5, Stabilize"]
    lines += [f"GPS, {i}000000, {1 if i == 2 else 3}, -47.123456{i}, -0.0{i}, 1.5" for i in range(1, 5)]
    run = replay(write("flight.log", [*lines, "GPS, 5000000, 3, oops"]), ["GPS.Alt", "GPS.Spd", "GPS.Status"])
    assert np.allclose(run.column("sensor.y.0"), [-0.01, np.nan, -0.03, -0.04], equal_nan=True)
    contains(run.text, "a line that does not fit its FMT")
    assert np.isclose(replay("flight.log", "GPS.Lat").column("sensor.y.0")[0], np.radians(-47.1234561), rtol=1e-12)


def test_init_takes_a_receiver_and_not_the_autopilots_own_position():
    lines = ["FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns", "FMT, 1, 19, AHR2, QLL, TimeUS,Lat,Lng",
             "FMT, 2, 24, GPS, QBLLe, TimeUS,Status,Lat,Lng,Alt",
             "FMT, 3, 35, IMU, Qffffff, TimeUS,GyrX,GyrY,GyrZ,AccX,AccY,AccZ"]
    for us in range(20000, 10**7, 20000):
        lines += [f"IMU, {us}, 0, 0, 0, 0, 0, -9.81", f"AHR2, {us}, 10, 20"] + [f"GPS, {us}, 3, 47, 8, 500"] * (us % 200000 == 0)
    scenario, _ = started_from(write("flight.log", lines))
    assert scenario["estimator"]["type"] == "navigation"
    contains(hil("run", "start/scenario.json", "--out", "run"), "latitude 47.00000000°")
    scenario, text = started_from(write("flight.log", [line.replace(", 3, 47", ", 1, 47") for line in lines]))
    assert scenario["estimator"]["type"] == "attitude" and "left out" in text


def test_init_gives_a_log_with_no_imu_a_skeleton():
    scenario, text = started_from(write("cell.csv", ["t,volts,amps", *(f"{i},3.{i},1" for i in range(9))]))
    assert [sensor["name"] for sensor in scenario["sensors"]] == ["volts", "amps"]
    contains(text, 'Fill in "estimator"')
    contains(hil("run", "start/scenario.json", "--out", "run"), "9 sent")


def test_a_telemetry_log_has_node_mavlinks_values():
    script = Path(__file__).with_name("write_telemetry.cjs")
    written = json.loads(subprocess.check_output(["node", script, "flight.tlog"]))
    milli_g, degree = 9.80665e-3, np.pi / 180
    to_si = {"HIGHRES_IMU": {"xacc": 1, "zgyro": 1, "abs_pressure": 100, "temperature": 1},
             "SCALED_IMU": {"xacc": milli_g, "zgyro": 1e-3}, "SCALED_IMU2": {"zacc": milli_g}, "RAW_IMU": {"zmag": 1},
             "ATTITUDE_QUATERNION": {"q4": 1, "yawspeed": 1}, "ATTITUDE": {"roll": 1, "yawspeed": 1},
             "GPS_RAW_INT": {"lon": 1e-7 * degree, "alt": 1e-3, "vel": 1e-2, "cog": degree / 100, "satellites_visible": 1},
             "GLOBAL_POSITION_INT": {"relative_alt": 1e-3, "vz": 1e-2, "hdg": degree / 100},
             "LOCAL_POSITION_NED": {"x": 1, "vz": 1}, "SCALED_PRESSURE": {"press_diff": 100, "temperature": 1e-2}}
    for message, members in to_si.items():
        run = replay("flight.tlog", [f"{message}.{member}" for member in members])
        assert run.column("t") == [0, 1, 2]
        for axis, (member, scale) in enumerate(members.items()):
            assert np.allclose(run.column(f"sensor.y.{axis}"), scale * written[message][member], atol=0), (message, member)
    damaged = bytearray(Path("flight.tlog").read_bytes())
    damaged[60] ^= 1
    Path("flight.tlog").write_bytes(damaged)
    assert timing_of("flight.tlog", "HIGHRES_IMU") == (2, 1)


def test_ubx_runs_on_into_the_next_week():
    def pvt(second):
        payload = struct.pack("<I16x4B4i2I5i2I16x", 1000 * (second % 604800), 0 if second == 604799 else 3, 1, 0, 9,
                              80000000, 470000000, 550000, 500000, 1, 2, 1000, 2000, 3000, 4, 5, 6, 7)
        sums = np.cumsum(list(b"\1\7\x5c\0" + payload))
        return b"\xb5\x62\1\7\x5c\0" + payload + bytes([sums[-1] % 256, sums.sum() % 256])
    Path("fixes.ubx").write_bytes(b"junk" + b"".join(map(pvt, range(604797, 604803))))
    run = replay("fixes.ubx", "NAV-PVT.fix", sensor={"type": "gnss"})
    contains(run.text, "latitude 47.00000000°, longitude 8.00000000°, altitude 500.000 m")
    assert run.column("t") == list(range(6))
    for axis, speed in [(3, 2), (4, 1), (5, -3)]:
        assert np.allclose(run.column(f"sensor.y.{axis}"), [speed, speed, np.nan, speed, speed, speed], equal_nan=True)


def test_a_mat_file_has_its_time_along_either_dimension():
    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    def matrix(name, values):
        return element(14, element(6, struct.pack("<II", 6, 0)) + element(5, struct.pack("<ii", *values.shape))
                       + element(1, name.encode()) + element(9, values.astype("<f8").tobytes("F")))
    header = b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM"
    t, gyro = np.arange(10)[None] / 4, np.arange(30).reshape(10, 3)
    for values in (gyro, gyro.T):
        Path("imu.mat").write_bytes(header + matrix("gyro", values) + matrix("K", np.eye(2)) + matrix("t", t))
        run = replay("imu.mat", "mat.gyro")
        assert run.column("t") == list(t[0]) and run.column("sensor.y.1") == list(gyro[:, 1])
    Path("imu.mat").write_bytes(header + matrix("t", t) + matrix("gyro", gyro)[:-40])
    contains(hil("inspect", "imu.mat", status=2), "cut off")
    Path("imu.mat").write_bytes(header + matrix("gyro", gyro))
    contains(hil("inspect", "imu.mat", status=2), "named t, time or tout")


def test_another_format_is_refused_by_name():
    for content, words in [(b"(1700000000.000000) can0 123#0011\n" * 9, ["candump", "cantools"]),
                           (b"MDF     4.10    " + bytes(99), ["MDF", "asammdf"]),
                           (b"H Product:Blackbox flight data recorder\n", ["blackbox_decode"])]:
        Path("log").write_bytes(content)
        contains(hil("inspect", "log", status=2), *words)
    assert timing_of(write("log", ["LOGGER_t_s,y", "0,1", "1,2", "2,3"])) == (3, 2)


def write_bag(name, type_name, messages):
    with sqlite3.connect(name) as bag:
        bag.execute("CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type, serialization_format)")
        bag.execute("CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id, timestamp, data)")
        bag.execute("INSERT INTO topics VALUES(1, '/topic', ?, 'cdr')", [type_name])
        bag.executemany("INSERT INTO messages VALUES(NULL, 1, ?, ?)", [(ns, b"\0\1\0\0" + data) for ns, data in messages])
    return name


def test_a_users_msg_files_define_a_type_as_the_message_advises():
    bag = write_bag("bag.db3", "lab/msg/Rates", [(i * 10**9, struct.pack("<4d", i, 0, 0, 2 * i)) for i in range(5)])
    text = hil("inspect", bag)
    contains(text, "5 times", '"lab/Rates"', ".msg file beside the bag", "no number could be read")
    assert "Nothing needs repair" not in text
    write("Rates.msg", ["geometry_msgs/Vector3 rate", "Extra extra"])
    Path("msg").mkdir()
    write("msg/Extra.msg", ["float64 level  # A comment."])
    assert replay(bag, "/topic.extra.level").column("sensor.y.0") == [0, 2, 4, 6, 8]


def cdr(*values):
    """Integers are of 32 bits, and each value is aligned to its size."""
    data = b""
    for value in values:
        text = value.encode() + b"\0" if isinstance(value, str) else b""
        code = "<d" if isinstance(value, float) else "<i"
        data += bytes(-len(data) % struct.calcsize(code)) + struct.pack(code, len(text) or value) + text
    return data


def test_each_frame_of_tf_is_a_topic_with_its_own_stamps():
    def transform(second, child, x):
        return second, 0, "odom", child, x, 0.0, 0.0, 0.0, 0.0, 0.6, 0.8
    messages = [cdr(1 + i % 2, *transform(9, "laser", 7.0) * (i % 2), *transform(i + 1, "base", i / 2)) for i in range(5)]
    bag = write_bag("bag.db3", "tf2_msgs/msg/TFMessage", enumerate([*messages, messages[0][:-9]]))
    run = replay(bag, ["/topic[odom:base].transform.translation.x", "/topic[odom:base].transform.rotation"])
    assert run.column("t") == [0, 1, 2, 3, 4] and run.column("sensor.y.0") == [0, 0.5, 1, 1.5, 2]
    assert [run.column(f"sensor.y.{axis}")[0] for axis in (1, 4)] == [0.8, 0.6]
    contains(run.text, "whose parts cannot be decoded")


def test_a_joint_is_found_by_its_name_in_any_order():
    messages = [cdr(i + 1, 0, "", 2, *["left", "right"][::step], 0, 2, *[float(i), -1.0][::step], 0)
                for i, step in enumerate([1, -1, 1, -1])]
    bag = write_bag("bag.db3", "sensor_msgs/msg/JointState", enumerate(messages))
    assert replay(bag, "/topic[left].velocity").column("sensor.y.0") == [0, 1, 2, 3]
    assert replay(bag, "/topic[right].velocity").column("sensor.y.0") == [-1] * 4


def test_a_variance_of_ros_is_sent_as_a_deviation():
    def fix(second):
        return cdr(second, 0, "") + b"\0\1\0" + cdr(47.0, 8.0, 500.0, 4.0, *[0.0] * 7, 9.0) + b"\2"
    scenario, _ = started_from(write_bag("bag.db3", "sensor_msgs/msg/NavSatFix", [(i, fix(i + 1)) for i in range(4)]))
    scenario["plant"]["file"] = "bag.db3"
    run = Run(scenario, "binary")
    assert run.column("sensor.gnss.6") == [2] * 4 and run.column("sensor.gnss.7") == [3] * 4


def test_a_bag_with_no_imu_gets_a_skeleton():
    scenario, _ = started_from(write_bag("bag.db3", "std_msgs/msg/Float64", [(i * 10**9, cdr(1.5)) for i in range(4)]))
    assert scenario["sensors"] == [{"name": "data", "columns": ["/topic.data"]}]


def test_px4s_messages_have_their_own_time():
    write("SensorBaro.msg", ["uint64 timestamp", "float32 pressure"])
    bag = write_bag("bag.db3", "px4_msgs/msg/SensorBaro", [(10**9 + i, struct.pack("<Qf", 10**4 * (i + 1), 1)) for i in range(9)])
    assert timing_of(bag, "/topic") == (9, 0.08)


def test_the_parts_of_a_bag_follow_its_metadata_or_their_numbers():
    def write_parts(folder, names):
        Path(folder).mkdir()
        for part, name in enumerate(names):
            write_bag(f"{folder}/{name}", "std_msgs/msg/Float64", [((5 * part + i) * 10**9, bytes(8)) for i in range(5)])
    write_parts("listed", ["b.db3", "a.db3"])
    metadata = ["rosbag2_bagfile_information:", "  relative_file_paths: [listed/b.db3, a.db3]"]
    write("listed/metadata.yaml", metadata)
    write_parts("dated", ["2026-03-01-12-00-10_0.db3", "2026-03-01-12-00-15_1.db3"])
    assert timing_of("listed", "/topic") == timing_of("dated", "/topic") == (10, 9)
    write("listed/metadata.yaml", [metadata[0], metadata[1].replace("a.db3", "lost.db3, a.db3")])
    contains(hil("inspect", "listed", status=2), "lost.db3, which is missing")


if __name__ == "__main__":
    main(globals())
