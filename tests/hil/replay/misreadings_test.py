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


def test_a_guess_of_the_time_is_tested_against_gravity():
    def log(ticks):
        return write("imu.csv", ["time,gx,gy,gz,ax,ay,az", *rows_of(ticks * np.arange(600), *rocking()[:2])])
    assert started_from(log(20))[0]["plant"]["time_unit"] == "ms"
    contains(hil("init", "other", "--from", log(2), status=2), "times as fast as the gyroscope", "time_unit")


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
