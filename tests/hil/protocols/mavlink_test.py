"""--protocol mavlink, against autopilot.mjs."""

import json
import math
import socket
from pathlib import Path

from support import ROOT, Run, contains, free_port, hil, main, start, udp_firmware

SENSORS = [{"name": "gyro", "type": "gyroscope"}, {"name": "accel", "type": "accelerometer"}, {"name": "gnss", "type": "gnss"}]
FLIGHT = {"rate_hz": 250, "duration_s": 4, "sensors": SENSORS, "score": {"from_s": 1},
          "plant": {"type": "vehicle", "motion": "multirotor", "origin": {"latitude_deg": 0, "longitude_deg": 10},
                    "waypoints": [{"time_s": 0, "position": [5, 6, 7]}, {"time_s": 4, "position": [25, -9, 17]}]},
          "estimator": {"type": "external"}}


class Autopilot:
    def __init__(self, **options):
        port = free_port()
        self.target = f"tcp://:{port}?listen"
        self.process = start("node", Path(__file__).with_name("autopilot.mjs"), json.dumps(options | {"port": port}),
                             stdout=open(f"{port}.log", "wb"))
        self.log = Path(f"{port}.log")

    def got(self, name=None):
        self.process.wait(20)
        messages = map(json.loads, self.log.read_text("utf-8").splitlines())
        return [message for message in messages if name in (None, message["name"])]


def fly(scenario=FLIGHT, *more_targets, options=(), status=0, **settings):
    autopilot = Autopilot(**settings)
    patient = scenario | {"link": {"connect_timeout_s": 20} | scenario.get("link", {})}
    return Run(patient, "mavlink", autopilot.target, *more_targets, options=options, status=status), autopilot


def assert_follows_the_flight(run):
    # A fix has a resolution of 1.1 cm. One sample too early or late would be off by 3 cm.
    assert run["accuracy.position.rmse"] < 0.01 and run["accuracy.velocity.rmse"] < 0.006, run.text
    assert run["samples.scored"] == 150


def test_a_fix_has_its_own_stamp_and_accuracy():
    faults = [{"type": "stuck", "sensor": "gnss", "axis": "accuracy", "value": 0.01, "start_s": 2},
              {"type": "time_offset", "sensor": "gnss", "offset_s": 0.5, "start_s": 3}]
    sensors = SENSORS[:2] + [SENSORS[2] | {"accuracy": [1.5, 2.5, 0.1]}]
    run, autopilot = fly(FLIGHT | {"sensors": sensors, "faults": faults, "uptime_s": 4293})
    assert_follows_the_flight(run)
    assert [one["timeUsec"] for one in autopilot.got("HIL_SENSOR")] == [4293000000 + 4000 * k for k in range(1000)]
    assert [(one["timeUsec"], one["eph"], one["epv"]) for one in autopilot.got("HIL_GPS")[::250]] == [
        (4293000000, 150, 250), (4294000000, 150, 250), (4295000000, 1, 1), (4296500000, 1, 1)]


def test_sensors_go_in_mavlinks_units_and_frames():
    sensors = [SENSORS[0] | {"bias": [0.1, 0.2, 0.3]}, SENSORS[1], SENSORS[2] | {"rate_hz": 5},
               {"name": "gyro2", "type": "gyroscope", "rate_hz": 50}, {"name": "mag", "type": "magnetometer", "rate_hz": 50},
               {"name": "baro", "type": "barometer", "rate_hz": 25}, {"name": "pitot", "type": "airspeed", "rate_hz": 25},
               {"name": "lidar", "type": "rangefinder", "rate_hz": 10}, {"name": "mocap", "type": "position"}]
    plant = FLIGHT["plant"] | {"wind": [-10, 0, 0], "drag": 0, "waypoints": [{"time_s": time, "position": [0, 0, 100]} for time in (0, 4)]}
    run, autopilot = fly(FLIGHT | {"sensors": sensors, "plant": plant})
    assert {message["name"] for message in autopilot.got()} == {"HEARTBEAT", "COMMAND_LONG", "HIL_SENSOR", "HIL_GPS", "DISTANCE_SENSOR"}
    assert {message["command"] for message in autopilot.got("COMMAND_LONG")} == {511, 512}
    assert {(message["targetSystem"], message["targetComponent"]) for message in autopilot.got("COMMAND_LONG")} == {(7, 1)}

    first = [message for message in autopilot.got("HIL_SENSOR") if message["id"] == 0]
    assert [message["timeUsec"] for message in first] == list(range(0, 4_000_000, 4000))
    assert [message["fieldsUpdated"] for message in first[:6]] == [0x1FFF, 0x3F, 0x3F, 0x3F, 0x3F, 0x1FF]
    assert {message["fieldsUpdated"] for message in autopilot.got("HIL_SENSOR") if message["id"] == 1} == {0x38}
    # The body points east. At 100 m, ISO 2533 has 1001.29 hPa, 14.35 °C and 1.2133 kg/m³.
    expected = {"xgyro": 0.1, "ygyro": -0.2, "zgyro": -0.3, "xacc": 0, "zacc": -9.80665, "xmag": 0, "ymag": -0.2, "zmag": 0.44,
                "absPressure": 1001.29, "pressureAlt": 100, "temperature": 14.35, "diffPressure": 0.5 * 1.2133 * 10**2 / 100}
    for name, value in expected.items():
        assert math.isclose(first[0][name], value, rel_tol=1e-4, abs_tol=1e-6), (name, first[0])
    fix = autopilot.got("HIL_GPS")[0]
    assert (fix["lat"], fix["lon"], fix["alt"], fix["fixType"], len(autopilot.got("HIL_GPS"))) == (0, 100_000_000, 100_000, 3, 20)
    assert {(message["currentDistance"], message["orientation"]) for message in autopilot.got("DISTANCE_SENSOR")} == {(10_000, 25)}
    contains(run.text, "no message for mocap", "no step time")
    assert run.has_recorded("booting") and run.has_recorded("0123456789" * 5 + " and its end")


def test_attitudes_come_in_the_benchs_frames():
    # A roll of 0.1, a pitch of 0.2 and a yaw of 0.3 in north-east-down.
    scenario = FLIGHT | {"sensors": [SENSORS[0] | {"bias": [0.1, -0.2, -0.3]}, SENSORS[1]],
                         "plant": FLIGHT["plant"] | {"waypoints": [{"time_s": time, "position": [0, 0, 0]} for time in (0, 4)]}}
    for settings in {"sends": [31]}, {"sends": [30], "version": 1}:
        for outputs in ["orientation"], ["roll", "pitch", "yaw"]:
            run, _ = fly(scenario | {"estimator": {"type": "external", "outputs": outputs}}, **settings)
            # The trace of Rz(π/2 − 0.3)·Ry(−0.2)·Rx(0.1) gives its angle.
            (cr, sr), (cp, sp), (cy, sy) = [(math.cos(angle), math.sin(angle)) for angle in (0.1, -0.2, math.pi / 2 - 0.3)]
            angle = math.acos((cy * cp + sy * sp * sr + cy * cr + cp * cr - 1) / 2)
            assert math.isclose(run["accuracy.orientation.total_rmse_deg"], math.degrees(angle), rel_tol=1e-5), run.text


def test_the_boot_clock_and_the_local_origin_are_mapped():
    origin = {"north": 110.574, "east": 0, "down": -30}
    run, _ = fly(bootMs=123_456, origin=origin)
    assert_follows_the_flight(run)
    contains(run.text, "boot clock")
    assert_follows_the_flight(fly(sends=[31, 33], samplesPerStep=2)[0])
    assert_follows_the_flight(fly(sends=[31, 32], origin=origin, originMessage={"latitude": 10_000, "longitude": 100_000_000, "altitude": 30_000})[0])
    run, _ = fly(sends=[331], origin={"north": 6, "east": 5, "down": -7})
    assert_follows_the_flight(run)
    contains(run.text, "where the vehicle started")


def test_lockstep_gets_in_step_with_an_autopilot_whose_first_steps_come_late():
    for sample in (13, 14, 15):
        assert_follows_the_flight(fly(samplesPerStep=4, firstStepsAt=sample)[0])


def test_a_simulation_build_is_started_for_each_run_with_the_parameters_for_a_disarmed_px4():
    port, telemetry = free_port(), free_port(socket.SOCK_DGRAM)
    parameters = {name: {"type": 6, "value": 7} for name in ("EKF2_GPS_CHECK", "EKF2_DECL_TYPE")}
    options = json.dumps({"port": port, "telemetryPort": telemetry, "parameters": parameters})
    hil("sweep", ROOT / "examples/px4/flight.json", "--seeds", "2", "--out", "sweep", "--protocol", "mavlink",
        "--set", "duration_s=4", "--set", "score.from_s=1", "--set", "faults=null", "--set", "checks=null",
        "--set", "plant.origin=" + json.dumps(FLIGHT["plant"]["origin"]),
        "--target", f"tcp://:{port}?listen", "--target", f"telemetry=udp://:{telemetry}?listen",
        "--target", f"program=exec:node {Path(__file__).with_name('autopilot.mjs')} '{options}' >>log; sleep 9")
    messages = [json.loads(line) for line in Path("log").read_text("utf-8").splitlines()]
    assert sum(one["name"] == "HIL_SENSOR" and one["timeUsec"] == 0 for one in messages) == 2
    assert {(one["paramId"], one["bits"]) for one in messages if one["name"] == "PARAM_SET"} == {(name, 0) for name in parameters}


def test_estimates_may_come_on_a_telemetry_link():
    port = free_port(socket.SOCK_DGRAM)
    run, _ = fly(FLIGHT, f"telemetry=udp://:{port}?listen", telemetryPort=port)
    assert run["accuracy.position.rmse"] < 0.01 and run["samples.scored"] > 140


def test_real_time_and_an_autopilot_with_no_lockstep():
    short = FLIGHT | {"duration_s": 2}
    run, _ = fly(short, lockstep=False)
    contains(run.text, "at the pace of real time")
    assert run["accuracy.position.rmse"] < 0.01
    run, _ = fly(short, options=["--mode", "realtime"], status=(0, 4), lockstep=False)
    assert run["accuracy.position.rmse"] < 0.01


def test_parameters_are_set_by_their_types():
    def with_parameters(**values):
        return FLIGHT | {"estimator": {"type": "external", "parameters": values}}

    known = {"GAIN": {"type": 9, "value": 1}, "SIXTEEN_LETTERS_": {"type": 6, "value": 1}, "LOCKED": {"type": 9, "value": 1, "isLocked": True}}
    run, autopilot = fly(with_parameters(GAIN=0.5, SIXTEEN_LETTERS_=7), parameters=known)
    sets = {message["paramId"]: (message["paramType"], message["bits"]) for message in autopilot.got("PARAM_SET")}
    assert sets == {"GAIN": (9, 0x3F000000), "SIXTEEN_LETTERS_": (6, 7)}
    assert_follows_the_flight(run)
    contains(fly(with_parameters(LOCKED=2), parameters=known, status=3)[0].text, "keeps its parameter LOCKED at 1")
    contains(fly(with_parameters(GIAN=2), parameters=known, status=3)[0].text, "not confirmed its parameter GIAN")
    contains(Run(with_parameters(GAIN="high"), "mavlink", "exec:cat", status=2).text, "estimator.parameters.GAIN")


def test_health_names_the_sensors():
    health = {1: {"onboardControlSensorsPresent": 0x27, "onboardControlSensorsHealth": 0x21}, 230: {"posHorizRatio": 1.5, "magRatio": 2}}
    run, _ = fly(health=health)
    counts = [run[f"health.{sensor}.samples_distrusted"] for sensor in ("gyro", "accel", "gnss")]
    # The first answer precedes ESTIMATOR_STATUS, and some may be lost until lockstep is engaged.
    assert counts[0] == 0 and min(counts[1:]) >= run["samples.answered"] - 1 >= 150, counts


def test_a_requirement_rests_only_on_health_that_is_reported():
    def require(expression, status, **settings):
        health = {1: {"onboardControlSensorsPresent": 0x03, "onboardControlSensorsHealth": 0x03}}
        scenario = FLIGHT | {"duration_s": 5, "score": {"from_s": 0}, "requirements": [{"require": expression}]}
        return fly(scenario, health=health, status=status, **settings)[0].text

    contains(require("!health.accel", 0), "held")
    contains(require("!health.accel", 1, healthUntilUs=1e6), "health.accel had no value")
    contains(require("!health.gnss", 4), "never said whether it trusts gnss")
    timed = FLIGHT | {"requirements": [{"require": "step_us < 100"}]}
    contains(Run(timed, "mavlink", "exec:cat", status=2).text, "the mavlink protocol cannot carry step_us")


def test_actuator_controls_drive_the_plant():
    scenario = {"rate_hz": 250, "duration_s": 1, "sensors": SENSORS[:2],
                "plant": {"type": "rigid_body", "inertia": [1, 1, 1], "B": [[0], [0], [1]],
                          "inputs": [{"name": "torque", "type": "target", "output": "control_1"}]},
                "estimator": {"type": "external", "outputs": ["orientation", "control_1"]}}
    run, _ = fly(scenario)
    assert all(math.isclose(torque, k / 1000, abs_tol=1e-7) for k, torque in list(enumerate(run.column("input.torque")))[100:])


def test_faults_reach_the_autopilot():
    window = {"start_s": 2, "end_s": 3}
    run, autopilot = fly(FLIGHT | {"faults": [{"type": "dropout", "sensor": "gyro"} | window]})
    assert sum(message["fieldsUpdated"] == 0x7 for message in autopilot.got("HIL_SENSOR")) == 250
    run, autopilot = fly(FLIGHT | {"faults": [{"type": "link_cut", "direction": "to_target"} | window]})
    assert len(autopilot.got("HIL_SENSOR")) == 750 and run["accuracy.position.rmse"] < 0.01
    run, _ = fly(FLIGHT | {"faults": [{"type": "link_corruption", "probability": 1, "direction": "to_bench"} | window]})
    assert run["link.corrupt_frames"] > 300 and 95 <= run["samples.scored"] <= 101 and run["accuracy.position.rmse"] < 0.01


def test_silence_is_explained():
    brief = FLIGHT | {"link": {"timeout_s": 0.3}, "duration_s": 2}
    contains(fly(brief, hangsAt=300, status=3)[0].text, "hung or crashed")
    contains(fly(brief, sends=[31], status=3)[0].text, "an attitude but no position")
    mute = FLIGHT | {"link": {"connect_timeout_s": 0.3}}
    contains(Run(mute, "mavlink", udp_firmware(lambda _: [b"U-Boot"]), status=3).text, '"U-Boot"', "no MAVLink frame")
    contains(Run(ROOT / "scenarios/cart.json", "mavlink", "exec:cat", status=2).text, "sensors", "gyroscope")
    contains(Run(FLIGHT, "mavlink", "a=exec:cat", "b=exec:cat", status=2).text, "telemetry=TARGET")


def test_the_shipped_flight_a_probe_and_the_capacity_check():
    flight = ROOT / "scenarios/flight.json"
    run = Run(flight, "mavlink", Autopilot().target, options=["--set", "duration_s=22", "--set", "faults=[]"], status=(0, 1))
    assert run["samples.scored"] == 100 and run["firmware.name"] == "MAVLink system 7"
    contains(hil("probe", Autopilot(sends=[31]).target, "--protocol", "mavlink", "--timeout", "20"), "MAVLink system 7", "estimates")
    contains(Run(flight, "mavlink", "serial:/dev/null?baud=57600", options=["--mode", "realtime"], status=2).text, "?baud=230400")


if __name__ == "__main__":
    main(globals())
