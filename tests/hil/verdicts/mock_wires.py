"""The four protocols of the mock firmware, on standard input and output. None shares code with the bench."""

import math
import os
import struct
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[2] / "adapters/agent"))
import target_from_the_spec as binary  # noqa: E402


def write(data):
    os.write(1, data)


def digits(estimate):
    return ",".join(estimate.word if estimate.word is not None else f"{axis:.5f}" for axis in estimate.position)


def serve_text(firmware):
    for line in sys.stdin:
        seq, _, *readings = map(float, line.split(","))
        for estimate in firmware.step(int(seq), readings[6:9], readings[9:12]):
            write(f"{estimate.chatter}{estimate.seq},{digits(estimate)}\r\n".encode())


def serve_custom(firmware):
    for line in sys.stdin:
        time_ms, *fix = map(float, line.split(","))
        for estimate in firmware.step(round(time_ms / 10), fix[:3], fix[3:]):
            stamp = "" if firmware.has("gives_no_stamp") else f"{estimate.stamp_ms},"
            step = "nan" if estimate.step_us is None else estimate.step_us
            write(f"{estimate.chatter}EST,{stamp}{digits(estimate)},{estimate.health},{step}\n".encode())


def serve_binary(firmware):
    class Run(binary.Run):
        held = None

        def sample(self, sequence, fields):
            self.last_sample = sequence
            fields.take(5)
            readings = fields.reals(12, self.real)
            estimates = firmware.step(sequence, readings[6:9], readings[9:12])
            if firmware.is_mute:
                return None
            # Between its steps, firmware behind the agent repeats its last outputs.
            estimate = self.held = estimates[-1] if estimates else self.held
            has, body = 0x10, self.pack(estimate.position)
            if estimate.step_us is not None:
                has, body = has | 0x01, body + struct.pack("<I", estimate.step_us)
            if (v := estimate.variance) is not None:
                has, body = has | 0x02, body + bytes([3]) + self.pack([v, 0, v, 0, 0, v])
            if estimate.nis is not None:
                has, body = has | 0x04, body + self.pack([estimate.nis]) + bytes([1])
            write(estimate.chatter.encode())
            return binary.ANSWER, bytes([has]) + body + struct.pack("<I", estimate.health)

    binary.Run = Run
    target, unfinished = binary.Target(), b""
    while received := os.read(0, 65536):
        *pieces, unfinished = (unfinished + received).split(b"\0")
        for piece in filter(None, pieces):
            write(target.receive(piece))


class Autopilot:
    """It flies from 0° north and 10° east, where WGS 84 has these radii."""

    NORTH_M, EAST_M = math.radians(6335439.327), math.radians(6378137)
    CRC_EXTRAS = {0: 50, 1: 124, 32: 185, 33: 104, 49: 39, 77: 143, 93: 47}

    def __init__(self, firmware):
        self.firmware = firmware
        self.origin_east = 0

    def send(self, message, layout, *fields):
        payload = struct.pack("<" + layout, *fields)
        frame = bytes([len(payload), 0, 0, 0, 1, 1]) + message.to_bytes(3, "little") + payload
        crc = 0xFFFF
        for byte in frame + bytes([self.CRC_EXTRAS[message]]):
            byte = (byte ^ crc) & 0xFF
            byte = (byte ^ byte << 4) & 0xFF
            crc = crc >> 8 ^ byte << 8 ^ byte << 3 ^ byte >> 4
        write(b"\xfd" + frame + struct.pack("<H", crc))

    def beat(self):
        self.send(0, "I5B", 0, 2, 3 if self.firmware.has("is_ardupilot") else 12, 0, 4, 3)

    def place(self, east, north, up):
        return round(north / self.NORTH_M * 1e7), round((east / self.EAST_M + 10) * 1e7), round(up * 1e3)

    def tell(self, estimate):
        has, stamp = self.firmware.has, estimate.stamp_ms % 2**32
        time_s, (east, north, up) = estimate.seq / 100, estimate.position
        if time_s >= 2.5 and not self.origin_east and (has("moves_origin") or has("moves_origin_in_silence")):
            self.origin_east = 8
            if has("moves_origin"):
                self.send(49, "3i", *self.place(8, 0, 0))
        local = [north, east - self.origin_east, -up]
        if has("drifts_locally"):
            local[0] += time_s / 2
        if has("projects_on_a_sphere"):
            local[0] *= 6371000 / 6335439.327
        self.send(1, "3I", 0x23, 0x23, ~(estimate.health >> 2 << 5 | estimate.health & 3) & 0x23)
        self.send(32, "I6f", stamp, *local, 0, 0, 0)
        if math.isfinite(east):
            wrong_by = 3 * (has("has_a_wrong_latitude") and time_s > 2)
            self.send(33, "I4i3hH", stamp, *self.place(east, north + wrong_by, up), 0, 0, 0, 0, 0)

    def serve(self):
        self.beat()
        stream = sys.stdin.buffer
        while len(header := stream.read(10)) == 10:
            payload = stream.read(header[1] + 2)[:-2].ljust(64, b"\0")
            message = int.from_bytes(header[7:], "little")
            if message == 76:
                self.send(77, "HB", 511, 0)
            if message == 113:
                _, latitude, longitude, altitude, _, _, _, north, east, down = struct.unpack_from("<Q3i3H3h", payload)
                fix = [(longitude / 1e7 - 10) * self.EAST_M, latitude / 1e7 * self.NORTH_M, altitude / 1e3]
                velocity = [east / 100, north / 100, -down / 100]
            if message == 107:
                self.step(round(struct.unpack_from("<Q", payload)[0] / 1e4), fix, velocity)

    def step(self, seq, fix, velocity):
        if seq % 100 == 0:
            self.beat()
        for estimate in self.firmware.step(seq, fix, velocity):
            self.tell(estimate)
        if not self.firmware.has("is_a_board"):
            self.send(93, "QQ16fB", max(round(self.firmware.clock_s(seq) * 1e6), 0), 1, *[0] * 17)


SERVERS = {"binary": serve_binary, "text": serve_text, "custom": serve_custom,
           "mavlink": lambda firmware: Autopilot(firmware).serve()}
