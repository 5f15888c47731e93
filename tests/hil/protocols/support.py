"""Runs the bench against firmware that a test makes up. Arguments of a test script: the folder of the programs, and one test."""

import contextlib
import csv
import json
import os
import socket
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
PATIENCE_S = 60
cleanup = contextlib.ExitStack()


class Run:
    """One `hil run`, which must end with this status."""

    count = 0

    def __init__(self, scenario, protocol, *targets, options=(), status=0):
        Run.count += 1
        self.folder = Path(f"run{Run.count}")
        words = ["run", file_of(scenario), "--protocol", protocol, "--out", self.folder, *options]
        self.text = hil(*words, *[word for target in targets for word in ("--target", target)], status=status)

    def __getitem__(self, name):
        value = json.loads((self.folder / "summary.json").read_text("utf-8"))
        for key in name.split("."):
            value = value[key]
        return value

    def column(self, name):
        hil("export", self.folder, "--csv", "table.csv")
        with open("table.csv", encoding="utf-8") as table:
            return [float(row[name] or "nan") for row in csv.DictReader(table)]

    def has_recorded(self, text):
        recording = subprocess.check_output(["node", ROOT / "tests/hil/recording/read_mcap.cjs", self.folder / "run.mcap"])
        return any(text in line["text"] for line in json.loads(recording)["/console"])


def file_of(scenario):
    if isinstance(scenario, Path):
        return scenario
    Path("scenario.json").write_text(json.dumps(scenario), "utf-8")
    return "scenario.json"


def hil(*words, status=0):
    done = subprocess.run(["hil", *words], capture_output=True, text=True, timeout=PATIENCE_S)
    text = done.stdout + done.stderr
    assert done.returncode in (status if isinstance(status, tuple) else (status,)), f"status {done.returncode}\n{text}"
    return text


def contains(text, *parts):
    for part in parts:
        assert part in text, f"{part!r} is not in:\n{text}"


def start(*words, **options):
    process = cleanup.enter_context(subprocess.Popen(words, **options))
    cleanup.callback(process.kill)
    return process


def eventually(condition):
    deadline = time.monotonic() + PATIENCE_S / 3
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)


def in_background(work):
    def quietly():
        with contextlib.suppress(OSError):
            work()

    threading.Thread(target=quietly, daemon=True).start()


def free_port(kind=socket.SOCK_STREAM):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def udp_firmware(reply):
    """Calls reply(datagram), which gives the datagrams to send back, if any. Gives the target."""
    port = socket.socket(type=socket.SOCK_DGRAM)
    port.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
    port.bind(("127.0.0.1", 0))

    def serve():
        while True:
            datagram, peer = port.recvfrom(65536)
            for answer in reply(datagram) or ():
                port.sendto(answer, peer)

    in_background(serve)
    return f"udp://127.0.0.1:{port.getsockname()[1]}"


def tcp_firmware(talk):
    """Calls talk(stream, write) for each connection. Gives the target."""
    server = socket.create_server(("127.0.0.1", 0))

    def serve():
        while True:
            connection, _ = server.accept()
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            with connection, connection.makefile("rb") as stream, contextlib.suppress(OSError):
                talk(stream, connection.sendall)

    in_background(serve)
    return f"tcp://127.0.0.1:{server.getsockname()[1]}"


def ramp(link, **more):
    """x is 0.5 times the sample's index, and y reads it without noise. So an echo has no error at its own sample alone."""
    return {"rate_hz": 100, "duration_s": 1,
            "plant": {"type": "discrete", "states": ["x", "step"], "A": [[1, 1], [0, 1]], "x0": [0, 0.5]},
            "sensors": [{"name": "y", "C": [[1, 0]]}],
            "estimator": {"type": "external"}, "link": link} | more


def main(tests):
    os.environ["PATH"] = f"{Path(sys.argv[1]).resolve()}:{os.environ['PATH']}"
    with tempfile.TemporaryDirectory() as folder, cleanup:
        os.chdir(folder)
        tests[sys.argv[2]]()
