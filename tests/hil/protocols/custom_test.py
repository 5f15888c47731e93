"""--protocol custom, against firmware that codes its messages with Python's own libraries."""

import binascii
import functools
import json
import math
import operator
import random
import struct
import subprocess
import time
import zlib
from pathlib import Path

import pynmea2
from support import ROOT, Run, contains, eventually, file_of, hil, main, ramp, start, tcp_firmware, udp_firmware

TEXT = {"send": [{"text": "$IMU,{seq},{y}\r\n"}], "receive": [{"text": "EST {seq} {x}\n"}]}


def xor(data):
    return functools.reduce(operator.xor, data, 0)


def echo_text(stream, write):
    for line in stream:
        write(b"EST %s %s\r\n" % tuple(line.strip().split(b",")[1:]))


def value(name, coding, **more):
    return {"value": name, "as": coding} | more


def test_text_is_written_as_its_template_says():
    lines = []

    def talk(stream, write):
        for line in stream:
            lines.append(line)
            if line.startswith(b"$"):
                write(b"debug 7 of 9\r\nEST,%s,ok,%s\r\n" % tuple(line.split(b",")[1:3]))

    link = {"send": [{"text": "start {{now}}\n", "once": True},
                     {"text": "$IMU,{t:d},{y:+.2f},{seq:04X}*{checksum}\r\n", "units": {"t": "ms"}}],
            "receive": [{"text": "EST,{t},{_},{x}\n", "units": {"t": "ms"}}]}
    run = Run(ramp(link), "custom", tcp_firmware(talk))
    assert lines[0] == b"start {now}\n"
    assert lines[28] == b"$IMU,270,+13.50,001B*%02X\r\n" % xor(b"IMU,270,+13.50,001B")
    assert (run["samples.answered"], run["accuracy.x.rmse"]) == (100, 0)
    assert run.has_recorded("debug 7 of 9")
    contains(" ".join(run["link.notes"]), "no step time", "a repeat of the run may differ")


def test_fields_are_scaled_limited_and_ordered():
    packets = []

    def reply(packet):
        packets.append(packet)
        return [packet[:1] + packet[-4:]]

    fields = [value("seq", "u8"), value("y", "i8", unit="0.25"), value("y", "u16be", scale=-2, offset=50),
              value("y", "i24le", range=[3, 20]), value("t", "u8", unit="ms"), value(-2, "i64be"), value("y", "f64be"),
              value("y", "f32le")]
    link = {"send": [{"fields": fields}], "receive": [{"fields": [value("seq", "u8"), value("x", "f32le")]}]}
    run = Run(ramp(link, duration_s=3), "custom", udp_firmware(reply))
    for k, packet in enumerate(packets):
        y = min(k / 2, 127 / 4)  # The first field that carries it saturates, as a converter would.
        assert packet == (struct.pack(">BbH", k % 256, round(4 * y), max(math.floor(50.5 - 2 * y), 0))
                          + min(max(math.floor(y + 0.5), 3), 20).to_bytes(3, "little")
                          + struct.pack(">Bqd", 10 * k % 256, -2, y) + struct.pack("<f", y)), k
    assert run["samples.answered"] == len(packets) == 300
    assert max(run.column("sensor.y.0")) == 127 / 4


def test_checksums_have_their_published_check_values():
    text = b"123456789"
    sums = {"xor8": b"\x31", "sum8": b"\xdd", "nmea": b"31", "ubx": b"\xdd\x15", "CRC-8": b"\xf4", "crc8_dvb_s2": b"\xbc",
            "crc8_maxim": b"\xa1", "crc8_sae_j1850": b"\x4b", "CRC-16/CCITT": struct.pack(">H", binascii.crc_hqx(text, 0xFFFF)),
            "crc16_xmodem": struct.pack(">H", binascii.crc_hqx(text, 0)), "crc16_kermit": b"\x89\x21",
            "crc16_mcrf4xx": b"\x91\x6f", "crc16_modbus": b"\x37\x4b", "crc32": struct.pack("<I", zlib.crc32(text))}
    fields = [value("y", "f32le"), {"text": text.decode()}] + [{"checksum": name, "from": 1, "to": 1} for name in sums]
    link = {"send": [{"fields": fields}], "receive": [{"fields": [value("x", "f32le")] + fields[1:]}]}
    packets = []
    run = Run(ramp(link), "custom", udp_firmware(lambda packet: packets.append(packet) or [packet]))
    assert packets[0][4:] == text + b"".join(sums.values())
    assert (run["samples.answered"], run["accuracy.x.rmse"]) == (100, 0)


def test_no_message_is_lost_to_noise_or_a_false_start():
    dice = random.Random(1)

    def talk(stream, write):
        while packet := stream.read(6):
            frame = b"\xaa\x55" + packet + struct.pack("<I", zlib.crc32(packet))
            # The start of the longer message makes the bench wait for bytes that never come.
            write(dice.choice([dice.randbytes(9), frame[:5], b"\xaa", b"\xaa\x66", b"\nstill alive\n"]))
            cut = dice.randrange(len(frame))
            write(frame[:cut])
            write(frame[cut:])

    link = {"send": [{"fields": [value("seq", "u16le"), value("y", "f32le")]}],
            "receive": [{"fields": [{"hex": "AA66"}, value("_", "u8", count=40), {"checksum": "crc32"}]},
                        {"fields": [{"hex": "AA 55"}, value("seq", "u16le"), value("x", "f32le"), {"checksum": "crc32", "from": 1}]}]}
    run = Run(ramp(link), "custom", tcp_firmware(talk))
    assert (run["samples.answered"], run["accuracy.x.rmse"]) == (100, 0)
    assert run["link.corrupt_frames"] > 10 and run.has_recorded("still alive")


def test_slip_and_cobs_are_as_their_definitions_say():
    def cobs(message):
        return b"".join(bytes([len(part) + 1]) + part for part in message.split(b"\0")) + b"\0"

    def slip(message):
        return b"\xc0" + message.replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc") + b"\xc0"

    for name, stuff in ("cobs", cobs), ("slip", slip):
        def talk(stream, write):
            for k in range(100):
                frame = stuff(b"\xc0\xdb\0" + struct.pack("<f", k / 2))
                if stream.read(len(frame)) == frame:
                    write(b"a line of the console\n" + frame)

        link = {"framing": name, "send": [{"fields": [{"hex": "C0DB00"}, value("y", "f32le")]}],
                "receive": [{"fields": [{"hex": "C0DB00"}, value("x", "f32le")]}]}
        run = Run(ramp(link), "custom", tcp_firmware(talk))
        assert (run["samples.answered"], run["accuracy.x.rmse"]) == (100, 0)
        assert run.has_recorded("a line of the console")


def test_polled_firmware_listens_on_one_link_and_answers_on_another():
    readings = []

    def talk(stream, write):
        for polls, _ in enumerate(stream):
            eventually(lambda: len(readings) > 10 * polls)
            write(readings[10 * polls] + b"\n")

    link = {"send": [{"text": "{y}", "via": "in"}, {"text": "?\n", "via": "out", "rate_hz": 10}], "receive": [{"text": "{x}\n"}]}
    targets = [f"out={tcp_firmware(talk)}", f"in={udp_firmware(readings.append)}"]
    run = Run(ramp(link), "custom", *targets)
    assert (run["samples.answered"], run["samples.lost"], run["accuracy.x.rmse"]) == (10, 0, 0)
    contains(run.text, "scored at the time when it arrived")
    contains(Run(ramp(link), "custom", targets[0], status=2).text, "link.send.0.via", "--target in=TARGET")


def test_an_estimate_is_scored_at_its_own_time():
    def late(stream, write):
        lines = []
        for line in stream:
            lines.append(line)
            write(b"".join(lines[-4:-3]))

    def own_clock(stream, write):
        for line in stream:
            seconds, y = map(float, line.split())
            write(struct.pack("<Hf", (round(1000 * seconds) + 65_000) % 65_536, y))

    link = {"send": [{"text": "{t} {y}\n"}], "receive": [{"text": "{t} {x}\n"}]}
    run = Run(ramp(link), "custom", tcp_firmware(late))
    assert (run["samples.answered"], run["accuracy.x.rmse"]) == (97, 0)

    link = {"send": [{"text": "{seq:d}e-2 {y}\n"}], "receive": [{"fields": [value("t", "u16le", unit="ms"), value("x", "f32le")]}]}
    run = Run(ramp(link), "custom", tcp_firmware(own_clock))
    assert (run["samples.answered"], run["accuracy.x.rmse"]) == (100, 0)
    contains(run.text, "from its own clock")


def test_firmware_that_is_slow_to_start_does_not_lag_for_ever():
    def talk(stream, write):
        time.sleep(1.3)
        for line in stream:
            write(line)

    link = {"send": [{"text": "{y}\n"}], "receive": [{"text": "{x}\n"}]}
    run = Run(ramp(link, duration_s=20, score={"from_s": 10}), "custom", tcp_firmware(talk))
    assert (run["samples.scored"], run["accuracy.x.rmse"]) == (1000, 0)


def test_an_estimate_in_two_messages_stays_whole_after_a_loss():
    def talk(stream, write):
        for k, line in enumerate(stream):
            write((b"" if k == 20 else b"A" + line) + b"B" + line)

    link = {"send": [{"text": "{y}\n"}], "receive": [{"text": "A{x}\n"}, {"text": "B{copy}\n"}], "timeout_s": 1}
    run = Run(ramp(link, estimator={"type": "external", "outputs": ["x", "copy"]}), "custom", tcp_firmware(talk))
    assert run["samples.answered"] >= 90 and run["accuracy.x.rmse"] == 0
    assert all(x == copy or math.isnan(x) for x, copy in zip(run.column("estimate.x"), run.column("estimate.copy")))


def test_silence_shows_where_the_bytes_stop_matching():
    link = {"send": [{"text": "{y}\n"}], "timeout_s": 0.3, "connect_timeout_s": 0.3,
            "receive": [{"fields": [{"hex": "AA55"}, value("x", "i16be"), {"checksum": "xor8", "from": 1}]}]}
    text = Run(ramp(link), "custom", udp_firmware(lambda _: [b"\xaa\x55\x01\x02\xfc"]), status=3).text
    contains(text, "first bytes were AA 55 01 02 FC", "link.receive.0, for 4 bytes", "xor8 checksum (fields.2), which is 03, and finds FC")
    link["receive"] = [{"text": "EST,{x}\n"}]
    text = Run(ramp(link), "custom", udp_firmware(lambda _: [b"EST;1.5\n"]), status=3).text
    contains(text, r'first bytes were "EST;1.5\n"', "for 3 bytes", 'expects "EST,"')


def test_faults_of_the_link_and_of_a_sensor_reach_the_firmware():
    target = tcp_firmware(echo_text)
    window = {"start_s": 0.3, "end_s": 0.5}
    for direction in "to_target", "to_bench":
        run = Run(ramp(TEXT, faults=[{"type": "link_cut", "direction": direction} | window]), "custom", target)
        assert (run["samples.answered"], run["samples.lost_to_faults"], run["accuracy.x.rmse"]) == (80, 20, 0)
    run = Run(ramp(TEXT, faults=[{"type": "bias", "sensor": "y", "value": 2} | window]), "custom", target)
    assert math.isclose(run["accuracy.x.rmse"], math.sqrt(0.2 * 2**2))

    guarded = {"send": [{"text": "{seq},{y}*{checksum:crc32}\n"}], "receive": [{"text": "{seq},{x}*{checksum:crc32}\n"}]}
    corruption = {"type": "link_corruption", "probability": 1, "direction": "to_bench"} | window
    run = Run(ramp(guarded, faults=[corruption]), "custom", udp_firmware(lambda line: [line]))
    assert (run["samples.answered"] + run["link.corrupt_frames"], run["accuracy.x.rmse"]) == (100, 0)
    assert run["link.corrupt_frames"] > 15  # A flip may only change the case of a digit.

    run = Run(ramp(guarded, faults=[{"type": "target_reset", "start_s": 0.5}]), "custom", "exec:cat")
    assert (run["samples.answered"], run["faults.target_reset.samples_affected"]) == (100, 1)


def test_a_controller_closes_the_loop():
    def talk(stream, write):
        for line in stream:
            write(b"%s %f\n" % (line.strip(), -0.5 * float(line)))

    scenario = ramp({"send": [{"text": "{y}\n"}], "receive": [{"text": "{x} {push}\n"}]}, duration_s=0.1,
                    plant={"type": "discrete", "states": ["x"], "A": 1, "B": 1, "x0": 64,
                           "inputs": [{"name": "u", "type": "target", "output": "push"}]},
                    sensors=[{"name": "y", "C": 1}], estimator={"type": "external", "outputs": ["x", "push"]})
    binary = Run(scenario | {"link": {}}, "text", "exec:awk -W interactive -F, '{print $1 \",\" $3 \",\" (-0.5 * $3)}'")
    run = Run(scenario, "custom", tcp_firmware(talk))
    assert run.column("truth.x") == binary.column("truth.x") and run.column("truth.x")[-1] < 8


def test_real_time_probe_and_baseline():
    target = tcp_firmware(echo_text)
    run = Run(ramp(TEXT), "custom", target, options=["--mode", "realtime"], status=(0, 4))
    assert run["samples.answered"] == 100 and run["accuracy.x.rmse"] == 0 and run["timing.round_trip_us.p50"] > 0
    contains(hil("probe", target, "--protocol", "custom", "--scenario", file_of(ramp(TEXT))), "estimates", "at the median")

    good = Run(ramp(TEXT), "custom", target)
    worse = udp_firmware(lambda line: [b"EST %s 3\n" % line.split(b",")[1]])
    contains(Run(ramp(TEXT), "custom", worse, options=["--baseline", good.folder], status=1).text, "worse than the baseline")
    (good.folder / "report.html").unlink()
    hil("report", good.folder)
    contains((good.folder / "report.html").read_text("utf-8"), "The messages give no step time")

    unstamped = {"send": [{"text": "{y}\n"}], "receive": [{"text": "{x}\n"}]}
    check = {"metric": "timing.round_trip_us.p99", "max": 1e9}
    contains(Run(ramp(unstamped, checks=[check]), "custom", "exec:cat", status=4).text, "delay cannot be checked")


def test_a_slow_line_is_refused_by_its_name():
    link = {"send": [{"fields": [value("y", "f64le", count=3)], "via": "imu"}], "receive": [{"fields": [value("x", "u8")]}]}
    text = Run(ramp(link), "custom", "other=exec:cat", "imu=serial:/dev/null?baud=9600", options=["--mode", "realtime"], status=2).text
    contains(text, "imu: 9600 baud", "need 24000 baud")


def receiver_output(messages, frame="ENU", latitude=-33.5, longitude=-70.25):
    """What the bench writes of a vehicle that goes 3 m east and 4 m north, and the truth of each fix."""
    scenario = {"rate_hz": 10, "duration_s": 2,
                "plant": {"type": "vehicle", "motion": "multirotor",
                          "origin": {"latitude_deg": latitude, "longitude_deg": longitude, "altitude_m": 520},
                          "waypoints": [{"time_s": 0, "position": [0, 0, 0]}, {"time_s": 2, "position": [3, 4, 1]}]},
                "sensors": [{"name": "gps", "type": "gnss", "rate_hz": 5}],
                "estimator": {"type": "external", "world_frame": frame},
                "link": {"send": [{"text": "{seq}\n", "via": "main"}] + [{"standard": name, "via": "gps"} for name in messages],
                         "receive": [{"text": "{east}\n", "via": "main"}]}}
    run = Run(scenario, "custom", "main=exec:cat", "gps=exec:cat >receiver")
    truths = [run.column(f"truth.{name}")[::2] for name in ("east", "north", "up", "v_east", "v_north", "v_up")]
    return Path("receiver").read_bytes(), list(zip(*truths))


def test_gpsd_reads_the_standard_messages():
    # The radii of WGS 84 at 33.5° south, and 520 m up.
    root = math.sqrt(1 - 6.69437999014e-3 * math.sin(math.radians(33.5)) ** 2)
    metres_north = math.radians(6378137 * (1 - 6.69437999014e-3) / root**3 + 520)
    metres_east = math.radians((6378137 / root + 520) * math.cos(math.radians(33.5)))
    for messages, frame in (["nmea_gga", "nmea_rmc"], "ENU"), (["ubx_nav_pvt"], "ENU"), (["ubx_nav_pvt"], "NED"):
        output, truths = receiver_output(messages, frame)
        decoded = subprocess.run(["gpsdecode"], input=output, capture_output=True, check=True).stdout
        fixes = {fix["time"]: fix for fix in map(json.loads, decoded.splitlines()) if fix["class"] == "TPV" and "time" in fix}
        assert len(fixes) >= 9, decoded
        for stamp, fix in fixes.items():
            assert stamp.startswith("2024-01-01T00:00:0") and fix["mode"] == 3
            east, north, up, v_east, v_north, v_up = truths[round(5 * float(stamp[17:-1]))]
            assert math.dist([(fix["lon"] + 70.25) * metres_east, (fix["lat"] + 33.5) * metres_north, fix["altMSL"] - 520],
                             [east, north, up]) < 0.02, fix
            assert abs(fix["speed"] - math.hypot(v_east, v_north)) < 0.002, fix
            assert fix["speed"] < 0.1 or abs(fix["track"] - math.degrees(math.atan2(3, 4))) < 0.01, fix
        if "ubx_nav_pvt" in messages:  # This gpsd takes no velocity from it.
            for k, truth in enumerate(truths):
                north, east, down = struct.unpack_from("<3i", output, 100 * k + 6 + 48)
                assert math.dist([east / 1e3, north / 1e3, -down / 1e3], truth[3:]) < 0.001
    for line in receiver_output(["nmea_gga", "nmea_rmc"], latitude=0.9999999999, longitude=179.5)[0].decode().splitlines():
        assert abs(pynmea2.parse(line, check=True).latitude - 1) < 1e-4 and len(line) <= 80


def test_the_ubx_receiver_acknowledges_configuration_and_tells_its_version():
    def frame(body):
        sums = [sum(body[:end]) for end in range(1, len(body) + 1)]
        return b"\xb5\x62" + body + bytes([sums[-1] % 256, sum(sums) % 256])
    rate, version = frame(b"\6\x08\6\0" + struct.pack("<3H", 200, 1, 1)), frame(b"\x0a\4\0\0")
    Path("commands").write_bytes(rate[:-1] + b"?" + rate + frame(b"\1\7\0\0") + version)
    scenario = {"rate_hz": 10, "duration_s": 1, "sensors": [{"name": "gps", "type": "gnss"}], "estimator": {"type": "external"},
                "plant": {"type": "vehicle", "origin": {"latitude_deg": 1, "longitude_deg": 2},
                          "waypoints": [{"time_s": 0, "position": [0, 0, 0]}]},
                "link": {"send": [{"standard": "ubx_nav_pvt"}], "receive": [{"text": "{east}\n"}]}}
    # It answers only once it has had both replies, of 10 and 48 bytes, among fixes of 100.
    Path("driver.py").write_text("""import os
os.write(1, open("commands", "rb").read())
got = b""
while more := os.read(0, 999):
    got += more
    if len(got) % 100 == 58:
        os.write(1, b"0\\n")
open("got", "wb").write(got)""")
    assert Run(scenario, "custom", "exec:python3 driver.py")["samples.answered"] >= 5
    got = Path("got").read_bytes()
    assert got.count(frame(b"\5\1\2\0\6\x08")) == 1
    assert frame(b"\x0a\4\x28\0" + b"hil".ljust(30, b"\0") + b"00190000\0\0") in got


def test_a_receiver_has_its_own_stamp_and_accuracy():
    scenario = {"rate_hz": 10, "duration_s": 2, "uptime_s": 3600,
                "plant": {"type": "vehicle", "origin": {"latitude_deg": 1, "longitude_deg": 2},
                          "waypoints": [{"time_s": 0, "position": [0, 0, 0]}]},
                "sensors": [{"name": "gps", "type": "gnss", "rate_hz": 2, "latency_s": 0.2, "clock_error_s": 0.03,
                             "accuracy": [1.5, 2.5, 0.25]}],
                "faults": [{"type": "stuck", "sensor": "gps", "axis": "accuracy", "value": 0.01, "start_s": 1},
                           {"type": "time_offset", "sensor": "gps", "offset_s": 7, "start_s": 1.5}],
                "estimator": {"type": "external"},
                "link": {"send": [{"text": "{t} {gps.t} {gps.6}\n", "via": "main"}, {"standard": "nmea_gst", "via": "nmea"},
                                  {"standard": "ubx_nav_pvt", "via": "ubx"}],
                         "receive": [{"text": "{t} {_} {east}\n", "via": "main"}], "timeout_s": 1}}
    Run(scenario, "custom", "main=exec:tee main", "nmea=exec:cat >nmea", "ubx=exec:cat >ubx", status=(0, 1, 4))
    assert [list(map(float, line.split())) for line in Path("main").read_text().splitlines()] == [
        [3600.2, 3600.03, 1.5], [3600.7, 3600.53, 1.5], [3601.2, 3601.03, 0.01], [3601.7, 3608.53, 0.01]]
    sentences = [pynmea2.parse(line, check=True) for line in Path("nmea").read_text().splitlines()]
    assert [(one.timestamp.strftime("%H:%M:%S.%f")[:11], one.std_dev_latitude, one.std_dev_longitude, one.std_dev_altitude)
            for one in sentences[1::2]] == [("01:00:00.53", 1.5, 1.5, 2.5), ("01:00:08.53", 0.01, 0.01, 0.01)]
    fixes = [struct.unpack_from("<40x2I20xI", Path("ubx").read_bytes(), 100 * k + 6) for k in (0, 3)]
    assert fixes == [(1500, 2500, 250), (10, 10, 10)]


def test_an_echo_is_scored_at_its_own_sample_across_the_wrap_of_an_uptime():
    fields = [value("t", "u32le", unit="us"), value("y", "f32le")]
    link = {"send": [{"fields": fields}], "receive": [{"fields": [fields[0], value("x", "f32le")]}]}
    run = Run(ramp(link, uptime_s=4294.5), "custom", "exec:tee sent")
    assert (run["samples.answered"], run["accuracy.x.max_abs"]) == (100, 0)
    stamps = [stamp for stamp, _ in struct.iter_unpack("<If", Path("sent").read_bytes())]
    assert stamps == [(4294500000 + 10000 * k) % 2**32 for k in range(100)]


def test_bad_descriptions_are_refused_by_key():
    def sending(*fields):
        return {"send": [{"fields": list(fields)}]}

    for change, *expected in [
        (sending(value("yy", "u8")), "link.send.0.fields.0.value", "yy"),
        (sending(value("x", "u8")), "link.send.0.fields.0.value", "is not t, seq, a reading or an input"),
        (sending(value("y", "u16")), "link.send.0.fields.0.as", "u16le or u16be"),
        (sending(value("y", "f16le")), "link.send.0.fields.0.as"),
        (sending(value("t", "u32le")), "link.send.0.fields.0.unit"),
        (sending(value("t", "u32le", unit="deg")), "link.send.0.fields.0.unit"),
        (sending(value(256, "u8")), "link.send.0.fields.0.value", "does not fit"),
        (sending(value("y", "u8", count=10**9)), "link.send.0", "at most 1024"),
        (sending({"hex": "AA5"}), "link.send.0.fields.0.hex"),
        (sending({"hex": "AA"}, {"checksum": "md5"}), "link.send.0.fields.1.checksum", "crc16_modbus"),
        (sending({"hex": "AA"}, {"checksum": "xor8", "from": 1}), "link.send.0.fields.1.from"),
        (sending({"hex": "AA"}, {"checksum": "crc32", "as": "u16le"}), "link.send.0.fields.1.as"),
        (sending(), "link.send.0", "empty"),
        ({"send": []}, "link.send"),
        ({"send": [{"text": "{y"}]}, "link.send.0.text", "character 1"),
        ({"send": [{"text": "{y:s}"}]}, "link.send.0.text", "format"),
        ({"send": [{"text": "{y}", "fields": []}]}, "link.send.0", "either"),
        ({"send": [{"text": "{y}", "rate_hz": 200}]}, "link.send.0.rate_hz"),
        ({"send": [{"text": "{y}", "units": {"z": "m"}}]}, "link.send.0.units"),
        ({"send": [{"text": "y", "id": 5}]}, "link.send.0.id", "CAN"),
        ({"send": [{"standard": "nmea_gga"}]}, "link.send.0.standard", "gnss"),
        ({"receive": [{"text": "{x} {xx}\n"}]}, "link.receive.0.text", "xx"),
        ({"receive": [{"text": "{seq}{x}\n"}]}, "link.receive.0.text", "nothing separates"),
        ({"receive": None}, "link.receive"),
        ({"framing": "hdlc"}, "link.framing"),
    ]:
        run = Run(ramp(TEXT | change), "custom", "exec:touch started", status=2)
        contains(run.text, "scenario.json", *expected)
        assert not run.folder.exists() and not Path("started").exists()
    contains(Run(ramp({}), "custom", "exec:cat", status=2).text, "link", '"send" and "receive"')


def test_a_fault_is_injected_live():
    scenario = ramp({"send": [{"text": "{seq},{y}\n"}], "receive": [{"text": "{seq},{x}\n"}]}, duration_s=3)
    bench = start("hil", "run", file_of(scenario), "--protocol", "custom", "--target", "exec:cat", "--mode", "realtime", "--out", "live")
    eventually(Path("live/control.sock").exists)
    hil("inject", "live", '{"name": "late", "sensor": "y", "type": "bias", "value": 7}')
    assert bench.wait(60) in (0, 4)
    summary = json.loads(Path("live/summary.json").read_text("utf-8"))
    assert summary["faults"]["late"]["peak_error"] == 7


def test_the_betaflight_example_describes_its_packets():
    packets = []

    def msp(stream, write):
        while stream.read(6) == b"$M<\x00\x6c\x6c":
            body = struct.pack("<BBhhh", 6, 108, 30, -40, 90)
            write(b"$M>" + body + bytes([xor(body)]))

    run = Run(ROOT / "examples/betaflight.json", "custom", f"sim={udp_firmware(packets.append)}", f"msp={tcp_firmware(msp)}",
              options=["--set", "duration_s=1", "--set", "score.from_s=0"], status=1)
    assert run["samples.answered"] == 50 and math.isclose(run["accuracy.orientation.inclination_rmse_deg"], 5, abs_tol=0.01)
    packet = struct.unpack("<18d", packets[0])
    assert abs(packet[6] + 9.81) < 0.5 and packet[7:] == (1, *[0] * 9, 101325)


if __name__ == "__main__":
    main(globals())
