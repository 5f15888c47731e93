"""A target for the binary protocol, on standard input and output.

It was written from docs/protocol.md alone and shares no code with the agent.
Output j is gain * (sum of readings and inputs) + j + (earlier steps) + (sum of "table").
"""

import ctypes
import io
import os
import struct
import sys
import zlib
from collections.abc import Sequence

HELLO, CHANNEL, PARAMETER, START, SAMPLE, STOP = REQUESTS = range(0x01, 0x07)
WELCOME, ACCEPTED, IGNORED, REFUSED, ANSWER, GOODBYE, NO_RUN = range(0x11, 0x18)
HEADER_SIZE, CRC_SIZE, SEQUENCES = 6, 4, 1 << 24
CLOCK_HZ, STEP_TICKS, TAKES_F64_PARAMETERS = 1_000_000, 250, 0x01
HAS_EVERYTHING, HAS_COVARIANCE = 0x1F, 0x02
Reply = tuple[int, bytes]  # The type, and what follows the header.


class Refusal(Exception):
    """Carries the reason for a REFUSED."""


def require(condition: bool, reason: str) -> None:
    if not condition:
        raise Refusal(reason)


def frame(message: bytes) -> bytes:
    stuffed = b""
    for stretch in (message + struct.pack("<I", zlib.crc32(message))).split(b"\0"):
        while len(stretch) >= 254:
            stuffed, stretch = stuffed + b"\xff" + stretch[:254], stretch[254:]
        stuffed += bytes([len(stretch) + 1]) + stretch
    return b"\0" + stuffed + b"\0"


def unframe(piece: bytes) -> bytes | None:
    plain = b""
    while piece:
        length = piece[0]
        if length > len(piece):
            return None
        plain, piece = plain + piece[1:length], piece[length:]
        if piece and length < 255:
            plain += b"\0"
    message, crc = plain[:-CRC_SIZE], int.from_bytes(plain[-CRC_SIZE:], "little")
    return message if len(message) >= HEADER_SIZE and zlib.crc32(message) == crc else None


class Fields(io.BytesIO):
    def take(self, size: int) -> bytes:
        octets = self.read(size)
        require(len(octets) == size, "the message is too short")
        return octets

    def unsigned(self, size: int) -> int:
        return int.from_bytes(self.take(size), "little")

    def reals(self, count: int, code: str) -> tuple[float, ...]:
        return struct.unpack(f"<{count}{code}", self.take(count * struct.calcsize(code)))

    def text(self) -> bytes:
        text = b"".join(iter(lambda: self.take(1), b"\0"))
        require(len(text) <= 63, "a text is too long")
        return text


class Run:
    def __init__(self, run_id: int) -> None:
        self.id = run_id
        self.started = self.ended = False
        self.corrupt = self.foreign = self.repeated = 0
        self.sensor_sizes: list[int] = []
        self.output_names: list[bytes] = []
        self.gain, self.table_sum = 1.0, 0.0
        self.steps = self.last_sample = 0

    def hello(self, fields: Fields) -> Reply:
        require(fields.unsigned(1) == 1, "only version 1 is spoken here")
        _id, options, _rate, sensors, self.readings, self.inputs, outputs = struct.unpack(
            "<IBf4B", fields.take(13))
        require(sensors <= 32, "there are more than 32 sensors")
        self.real, self.covariance_allowed = "d" if options & 1 else "f", bool(options & 2)
        self.roles_to_come = [0] * sensors + [1] * self.inputs + [2] * outputs
        name, build = b"from-the-spec\0", b"1\0"
        return WELCOME, struct.pack("<BBI", 1, TAKES_F64_PARAMETERS, CLOCK_HZ) + name + build

    def channel(self, fields: Fields) -> Reply:
        role, size, name = fields.unsigned(1), fields.unsigned(1), fields.text()
        require(name != b"forbidden", "no sensor may be named forbidden")
        require(self.roles_to_come[:1] == [role], "a channel is out of order")
        require(role == 0 or size == 1, "an input or an output must have size 1")
        del self.roles_to_come[0]
        if role == 0:
            self.sensor_sizes.append(size)
        elif role == 2:
            self.output_names.append(name)
        return ACCEPTED, b""

    def parameter(self, fields: Fields) -> Reply:
        name, encoding = fields.text(), fields.unsigned(1)
        if name not in (b"gain", b"table"):
            return IGNORED, b""
        require(encoding in (1, 2), "gain and table must be numeric")
        rows, columns, offset, count = struct.unpack("<HHIB", fields.take(9))
        require(count <= 16 and offset + count <= rows * columns, "a part does not fit its matrix")
        values = fields.reals(count, "f" if encoding == 1 else "d")
        if name == b"gain":
            require(rows == columns == count == 1, "gain must be 1x1")
            self.gain = values[0]
        else:
            self.table_sum = sum(values, self.table_sum if offset else 0.0)
        return ACCEPTED, b""

    def start(self, fields: Fields) -> Reply:
        self.last_sample = fields.unsigned(4)
        require(not self.roles_to_come and sum(self.sensor_sizes) == self.readings,
                "the channels disagree with HELLO")
        self.started = True
        sys.stdout.buffer.write(b"started\n")  # The zeros of the frames around it set it apart.
        return ACCEPTED, b""

    def sample(self, sequence: int, fields: Fields) -> Reply:
        _time, present = fields.unsigned(4), fields.unsigned((len(self.sensor_sizes) + 7) // 8)
        readings = sum(size for i, size in enumerate(self.sensor_sizes) if present >> i & 1)
        total = sum(fields.reals(readings + self.inputs, self.real))
        outputs = [self.gain * total + j + self.steps + self.table_sum
                   for j in range(len(self.output_names))]
        self.steps, self.last_sample = self.steps + 1, sequence
        has = HAS_EVERYTHING if self.covariance_allowed else HAS_EVERYTHING & ~HAS_COVARIANCE
        body = bytes([has]) + self.pack(outputs) + struct.pack("<I", STEP_TICKS)
        if self.covariance_allowed:
            has_quaternion = {b"qw", b"qx", b"qy", b"qz"} <= set(self.output_names)
            rows = min(len(outputs) - has_quaternion, 120)
            triangle = [4.0 * (i == j) for i in range(rows) for j in range(i + 1)]
            body += bytes([rows]) + self.pack(triangle)
        nis, degrees, log_likelihood, health = 2.0, 1, -0.5, 0
        body += struct.pack(f"<{self.real}B{self.real}I", nis, degrees, log_likelihood, health)
        return ANSWER, body

    def stop(self) -> Reply:
        self.ended = True
        return GOODBYE, struct.pack("<4I", self.corrupt, self.foreign, self.repeated, 0)

    def pack(self, values: Sequence[float]) -> bytes:
        if self.real == "f":  # struct raises where a cast overflows to infinity.
            values = [ctypes.c_float(value).value for value in values]
        return struct.pack(f"<{len(values)}{self.real}", *values)


class Target:
    def __init__(self) -> None:
        self.run: Run | None = None
        self.previous_id: int | None = None
        self.last_header = self.last_reply = b""

    def receive(self, piece: bytes) -> bytes:
        """Returns the frame to send, if any, by the rules in "Loss, repeats and earlier runs"."""
        message, run = unframe(piece), self.run
        if message is None and run:
            run.corrupt += 1
        if message is None or message[0] not in REQUESTS:
            return b""
        kind, header, body = message[0], message[:HEADER_SIZE], message[HEADER_SIZE:]
        sequence, fields = int.from_bytes(header[3:], "little"), Fields(body)
        is_repeat = header == self.last_header
        if kind == HELLO:
            # A HELLO too short to hold an id has only the header's part of it.
            run_id = int.from_bytes(body[1:5] if len(body) >= 5 else header[1:3], "little")
            if run_id == self.previous_id or (run and run_id == run.id and not is_repeat):
                return b""
            if not run or run_id != run.id:
                self.previous_id = run.id if run else None
                self.run = run = Run(run_id)
                is_repeat = False  # Two ids may share the 16 bits in the header.
        if not run:
            return frame(bytes([NO_RUN]) + header[1:])
        if is_repeat:
            run.repeated += 1
            return self.last_reply
        if kind != HELLO and int.from_bytes(header[1:3], "little") != run.id & 0xFFFF:
            run.foreign += 1
            return b""
        try:
            reply = self.handle(run, kind, sequence, fields)
        except Refusal as refusal:
            run.ended = True
            reply = REFUSED, str(refusal).encode() + b"\0"
        if reply is None:
            return b""
        self.last_header, self.last_reply = header, frame(bytes([reply[0]]) + header[1:] + reply[1])
        return self.last_reply

    def handle(self, run: Run, kind: int, sequence: int, fields: Fields) -> Reply | None:
        if run.ended:
            return None
        if kind == HELLO:
            return run.hello(fields)
        setup = {CHANNEL: run.channel, PARAMETER: run.parameter, START: run.start}
        next_sequence = (int.from_bytes(self.last_header[3:], "little") + 1) % SEQUENCES
        if kind in setup and not run.started and sequence == next_sequence:
            return setup[kind](fields)
        is_ahead = (sequence - run.last_sample) % SEQUENCES < SEQUENCES // 2
        if kind == SAMPLE and run.started and is_ahead:
            return run.sample(sequence, fields)
        return run.stop() if kind == STOP else None


if __name__ == "__main__":
    target, unfinished = Target(), b""
    while received := os.read(sys.stdin.fileno(), 65536):
        *pieces, unfinished = (unfinished + received).split(b"\0")
        for piece in filter(None, pieces):
            sys.stdout.buffer.write(target.receive(piece))
            sys.stdout.buffer.flush()
