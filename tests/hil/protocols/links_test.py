"""TCP and CAN. The kernel's CAN bus is replaced by virtual_can.c, so that can-utils run on any machine."""

import os
import select
import socket
import struct
import subprocess
from pathlib import Path

from support import ROOT, Run, contains, eventually, free_port, hil, in_background, main, ramp, start, tcp_firmware

CART = ROOT / "scenarios/cart.json"
SHORT = ["--set", "duration_s=1", "--set", "checks=[]", "--set", "score.from_s=0", "--set", "faults=[]"]


def assert_runs_as_over_a_pipe(target):
    run = Run(CART, "binary", target, options=SHORT)
    assert run["accuracy"] == Run(CART, "binary", "exec:hil-target --stdio", options=SHORT)["accuracy"]
    return run


def serve(*words):
    return start("hil-target", *words, stdout=subprocess.PIPE, text=True).stdout.readline().split()[-1]


class Bus:
    def __init__(self):
        self.hub = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self.hub.bind("bus")
        self.hub.listen()
        self.nodes = []
        self.joined = 0
        os.environ |= {"HIL_TEST_BUS": str(Path("bus").resolve()), "LD_PRELOAD": os.environ["HIL_VIRTUAL_CAN"],
                       "ASAN_OPTIONS": "verify_asan_link_order=0"}
        in_background(self.relay)

    def relay(self):
        while True:
            for node in select.select([self.hub, *self.nodes], [], [])[0]:
                if node is self.hub:
                    self.nodes.append(self.hub.accept()[0])
                    self.joined += 1
                else:
                    self.pass_on(node)

    def pass_on(self, node):
        try:
            frame = node.recv(72)
        except ConnectionResetError:
            return  # It has left with frames unread. Its own are still to be read.
        if not frame:
            return self.nodes.remove(node)
        for other in self.nodes:
            try:
                if other is not node:
                    other.send(frame)
            except ConnectionError:
                pass

    def join(self, *words, output):
        before = self.joined
        start("stdbuf", "-oL", *words, stdout=open(output, "wb"), stdin=subprocess.PIPE)
        eventually(lambda: self.joined > before)
        return lambda: Path(output).read_text("utf-8")


def test_tcp_as_client_and_as_server():
    target = serve("--tcp", ":0")
    assert target.startswith("tcp://127.0.0.1:")
    assert_runs_as_over_a_pipe(target)
    contains(hil("probe", target), "round trip")

    port = free_port()

    def call_the_bench():
        connection = socket.socket()
        eventually(lambda: connection.connect_ex(("127.0.0.1", port)) == 0)
        start("hil-target", "--stdio", stdin=connection, stdout=connection)

    in_background(call_the_bench)
    assert_runs_as_over_a_pipe(f"tcp://:{port}?listen")


def test_tcp_says_what_is_wrong_and_takes_a_target_back():
    brief = [*SHORT, "--set", "link.connect_timeout_s=0.2"]
    contains(Run(CART, "binary", f"tcp://127.0.0.1:{free_port()}", options=brief, status=3).text, "Nothing listens", "?listen")
    contains(Run(CART, "binary", f"tcp://:{free_port()}?listen", options=brief, status=3).text, "Nothing has connected")
    contains(Run(CART, "binary", "tcp://127.0.0.1:1?lisen", status=2).text, "listen")

    def hang_up_once(stream, write):
        for line in stream:
            if line.startswith(b"50 "):
                return
            write(line)

    link = {"send": [{"text": "{seq} {y}\n"}], "receive": [{"text": "{seq} {x}\n"}]}
    run = Run(ramp(link), "custom", tcp_firmware(hang_up_once))
    assert (run["link.reconnections"], run["samples.answered"]) == (1, 99)


def messages_in(dump, identifier):
    """Joins the data that isotpdump shows of each message, by the lengths that it read."""
    messages, length = [], 0
    for line in dump.splitlines():
        if f" {identifier} " not in line or "[FC]" in line:
            continue
        data = bytes.fromhex(line.split("data:")[1])
        if "[CF]" in line:
            messages[-1] = (messages[-1] + data)[:length]
        else:
            length = int(line.split("ln:")[1].split()[0])
            messages.append(data[:length])
    return messages


def test_isotpdump_follows_the_agent_on_can_and_can_fd():
    bus = Bus()
    for number, options in enumerate(["", "&fd"]):
        address = f"vcan0?to_target=0x70{number}&to_bench=0x71{number}{options}"
        dump = bus.join("isotpdump", "-s", f"70{number}", "-d", f"71{number}", "vcan0", output=f"dump{number}")
        serve("--can", address)
        samples = assert_runs_as_over_a_pipe(f"can:{address}")["samples.sent"]
        eventually(lambda: len(messages_in(dump(), f"71{number}")) > samples)
        for identifier in f"70{number}", f"71{number}":
            messages = messages_in(dump(), identifier)[:-1]
            # Each is one frame of the agent, whose only zeros are its delimiters.
            assert all(message.endswith(b"\0") and b"\0" not in message.strip(b"\0") for message in messages)
        contains(dump(), *(["[64]  [SF]"] if options else ["[FF]", "[FC]", "[CF]"]))


def test_slcanpty_serves_as_an_adapter():
    bus = Bus()
    serve("--can", "vcan0")
    said = bus.join("slcanpty", "/dev/ptmx", "vcan0", output="slcanpty")
    eventually(lambda: "/dev/pts" in said())
    assert_runs_as_over_a_pipe("slcan:" + said().split()[-1])


def test_custom_messages_have_identifiers():
    bus = Bus()
    log = bus.join("candump", "-L", "vcan0", output="candump")
    link = {"send": [{"id": "0x123", "fields": [{"value": "y", "as": "i16be", "unit": "0.5"}]},
                     {"id": "0x18FF0001", "rate_hz": 10, "fields": [{"hex": "01"}]}],
            "receive": [{"id": "0x321", "fields": [{"value": "x", "as": "u8", "unit": "0.5"}]}]}

    def answer_polls():
        node = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        node.connect("bus")
        while frame := node.recv(72):
            identifier, _, data = struct.unpack("<IB3x8s", frame)
            if identifier == 0x123:
                count = data[1]
            if identifier == 0x98FF0001:
                for reply in "00000321#FF", "322#FF", f"321#{count:02X}AAAA":
                    subprocess.run(["cansend", "vcan0", reply], check=True)

    in_background(answer_polls)
    eventually(lambda: bus.joined == 2)
    run = Run(ramp(link), "custom", "can:vcan0")
    assert (run["samples.answered"], run["accuracy.x.rmse"]) == (10, 0), run.text
    eventually(lambda: "123#0063" in log())
    assert log().count("18FF0001#01") == 10

    link["send"][0]["fields"][0]["count"] = 5
    contains(Run(ramp(link), "custom", "can:vcan0", status=2).text, "link.send.0", "10 bytes")
    del link["send"][0]["id"]
    contains(Run(ramp(link), "custom", "can:vcan0", status=2).text, "link.send.0.id")


def test_a_full_bus_is_refused():
    frame = {"fields": [{"value": "y", "as": "f64le"}]}
    link = {"send": [frame | {"id": 1}], "receive": [{"id": 2, "fields": [{"value": "x", "as": "f64le"}]}]}
    # ISO 11898-1: a frame of 8 bytes has 111 bits with its pause, so 200 a second take 22,200.
    text = Run(ramp(link), "custom", "can:can0?bitrate=10000", options=["--mode", "realtime"], status=2).text
    contains(text, "10000 bit/s", "222%")
    contains(Run(CART, "binary", "slcan:/dev/null?bitrate=10000", options=["--mode", "realtime"], status=2).text, "CAN bus")


if __name__ == "__main__":
    main(globals())
