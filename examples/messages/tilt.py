"""Stands in for firmware with a protocol of its own: a complementary filter for the roll and the pitch."""

import binascii
import math
import struct
import sys

TIME_CONSTANT_S = 1.0


def packet(time_ms: int, roll: float, pitch: float) -> bytes:
    body = struct.pack("<I", time_ms) + struct.pack(">2h", *(round(100 * math.degrees(angle)) for angle in (roll, pitch)))
    return b"\xaa\x55" + body + struct.pack(">H", binascii.crc_hqx(body, 0xFFFF))


def main() -> None:
    up = [0.0, 0.0, 1.0]  # In the body's frame.
    last_ms = 0
    for line in sys.stdin:
        time_ms, *readings = map(float, line.split("*")[0].split(",")[1:])
        rates, force = [math.radians(rate) for rate in readings[:3]], [part / 1000 for part in readings[3:]]
        dt, last_ms = (time_ms - last_ms) / 1000, int(time_ms)
        turn = [up[i - 2] * rates[i - 1] - up[i - 1] * rates[i - 2] for i in range(3)]
        up = [up[i] + dt * (turn[i] + (force[i] - up[i]) / TIME_CONSTANT_S) for i in range(3)]
        sys.stdout.buffer.write(packet(last_ms, math.atan2(up[1], up[2]), math.atan2(-up[0], math.hypot(up[1], up[2]))))
        sys.stdout.flush()


if __name__ == "__main__":
    main()
