"""Runs the bench against lwip_board.c, through a relay that puts each datagram into IP packets. Arguments: hil, and that program."""

import json
import socket
import struct
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

PAYLOAD = 1480  # Of one packet on Ethernet.


def packets_of(datagram, number):
    whole = struct.pack(">4H", 4000, 5000, 8 + len(datagram), 0) + datagram
    for start in range(0, len(whole), PAYLOAD):
        piece = whole[start:start + PAYLOAD]
        place = (start + PAYLOAD < len(whole)) << 13 | start // 8
        words = [0x4500, 20 + len(piece), number & 0xFFFF, place, 64 << 8 | socket.IPPROTO_UDP, 0, 0x0A00, 1, 0x0A00, 2]
        words[5] = -sum(words) % 0xFFFF
        yield struct.pack(">10H", *words) + piece


class Relay:
    def __init__(self, wire):
        self.wire, self.bench, self.fragments = wire, None, 0
        self.port = socket.socket(type=socket.SOCK_DGRAM)
        self.port.bind(("127.0.0.1", 0))
        for work in self.to_board, self.to_bench:
            threading.Thread(target=work, daemon=True).start()

    def to_board(self):
        for number in range(100_000):
            datagram, self.bench = self.port.recvfrom(65536)
            for packet in packets_of(datagram, number):
                self.wire.send(packet)

    def to_bench(self):
        whole = b""
        while packet := self.wire.recv(2000):
            whole += packet[20:]
            if packet[6] & 0x20:
                self.fragments += 1
            else:
                self.port.sendto(whole[8:], self.bench)
                whole = b""


def main(hil, board):
    ours, boards = socket.socketpair(type=socket.SOCK_SEQPACKET)
    with tempfile.TemporaryDirectory() as folder, subprocess.Popen([board], stdin=boards) as process:
        relay = Relay(ours)

        def run(states, sensors, *options):
            identity = [[int(i == j) for j in range(states)] for i in range(states)]
            Path(folder, "s.json").write_text(json.dumps({
                "rate_hz": 100, "duration_s": 0.5, "plant": {"type": "discrete", "A": identity, "Q": 1},
                "sensors": [{"name": f"y{i}", "C": identity} for i in range(sensors)], "link": {"values": "binary64"},
                "estimator": {"type": "external"}, "checks": [{"metric": f"accuracy.x{states}.rmse", "max": 0}]}), "utf-8")
            done = subprocess.run([hil, "run", "s.json", "--target", f"udp://127.0.0.1:{relay.port.getsockname()[1]}", *options],
                                  cwd=folder, capture_output=True, text=True, timeout=60)
            assert done.returncode == 0 and "50 answered" in done.stdout, done.stdout + done.stderr
            return done.stderr

        try:
            assert run(17, 3) == "" and relay.fragments == 0
            assert "an answer with a covariance" in run(18, 3) and relay.fragments >= 50
            assert run(18, 3, "--set", "link.covariance=false") == ""
            assert "a sample has up to" in run(15, 17)
        finally:
            process.kill()


if __name__ == "__main__":
    main(*sys.argv[1:])
