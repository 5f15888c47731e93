"""emulated.py SIDE SAMPLES [IMAGE SCENARIO]: prints the samples a second that one way of driving an emulated STM32F4 carries."""

import json
import os
import socket
import struct
import subprocess
import sys
import time
import tty
from pathlib import Path

EXAMPLE = Path(__file__).resolve().parents[2] / "examples/shipped"
QEMU = ["qemu-system-arm", "-machine", "netduinoplus2", "-nodefaults", "-display", "none"]
READINGS = (0.1, 0, 0, 0, 0, 9.8)
HOOKS = [{"function": "clock_init"}, {"function": "imu_is_present", "returns": 1},
         {"function": "imu_read", "takes_sample": True, "returns": 1, "write": {"out": READINGS}}]

GDB_SCRIPT = """
import struct, time
gdb.execute("target remote qemu.socket")
for name in "clock_init", "imu_is_present", "imu_read":
    gdb.Breakpoint("*" + name)
for step in range(-2, {samples} + 1):
    gdb.execute("continue", to_string=True)
    if step == 0:
        began = time.perf_counter()
    if step >= 0:
        roll = float(gdb.parse_and_eval("estimate.roll"))
        gdb.selected_inferior().write_memory(int(gdb.parse_and_eval("$r0")), struct.pack("<6f", *{readings}))
    gdb.execute("set $r0 = 1")
    gdb.execute("set $pc = $lr & ~1")
open("result", "w").write(f"{{{samples} / (time.perf_counter() - began)}} {{roll}}")
"""


def bench(scenario, samples, **options):
    """From the first sample to the last, without the start of QEMU."""
    sys.path.append(str(EXAMPLE.parents[1] / "adapters/python/src"))
    import hilbench

    with hilbench.start(scenario, out="run", overwrite=True, **options) as run:
        run.advance(samples=1)
        began = time.perf_counter()
        run.advance(samples=samples - 1)
        return (samples - 1) / (time.perf_counter() - began), run.signals


def build_example():
    subprocess.run(["arm-none-eabi-gcc", f"@{EXAMPLE}/compiler_flags.txt", "-T", EXAMPLE / "image.ld", *EXAMPLE.glob("*.c"),
                    "-lm", "-o", "tilt.elf"], check=True)


def halted_qemu():
    build_example()
    one_core = ["taskset", "-c", str(max(os.sched_getaffinity(0)))]  # As the bench runs it.
    qemu = subprocess.Popen([*one_core, *QEMU, "-kernel", "tilt.elf", "-icount", "shift=3,sleep=off", "-S",
                             "-gdb", "unix:qemu.socket,server=on,wait=off"], stderr=subprocess.DEVNULL)
    while not os.path.exists("qemu.socket") and qemu.poll() is None:
        time.sleep(0.01)
    return qemu


def symbols(samples):
    build_example()
    settings = {"link.hooks": HOOKS, "link.registers": None, "duration_s": samples}
    rate, signals = bench(EXAMPLE / "tilt.json", samples, protocol="symbols", set=settings,
                          target="emulator:stm32f4?firmware=tilt.elf")
    return rate, signals["estimate.roll"]


def bare_loop(samples):
    """The fewest requests that do the job, one after another, with no plugin and no records."""
    qemu = halted_qemu()
    try:
        table = (line.split() for line in subprocess.check_output(["arm-none-eabi-nm", "tilt.elf"], text=True).splitlines())
        address = {name: int(digits, 16) for digits, _, name in table}
        server = socket.socket(socket.AF_UNIX)
        server.connect("qemu.socket")

        def ask(request):
            server.sendall(f"${request}#{sum(request.encode()) % 256:02x}".encode())
            reply = b""
            while reply[-3:-2] != b"#":
                reply += server.recv(65536)
            return reply[reply.index(b"$") + 1:-3].decode()

        ask("qXfer:features:read:target.xml:0,800")
        for hook in HOOKS:
            ask(f"Z1,{address[hook['function']]:x},2")
        for step in range(-2, samples + 1):
            ask("c")
            registers = ask("g")
            if step == 0:
                began = time.perf_counter()
            if step >= 0:
                [roll] = struct.unpack("<f", bytes.fromhex(ask(f"m{address['estimate']:x},4")))
                ask(f"M{int.from_bytes(bytes.fromhex(registers[:8]), 'little'):x},18:{struct.pack('<6f', *READINGS).hex()}")
            ask("P0=01000000")
            ask("Pf=" + registers[14 * 8:15 * 8])
        return samples / (time.perf_counter() - began), roll
    finally:
        qemu.kill()


def gdb(samples):
    qemu = halted_qemu()
    try:
        Path("script.py").write_text(GDB_SCRIPT.format(samples=samples, readings=READINGS), "utf-8")
        subprocess.run(["gdb-multiarch", "-nx", "-batch", "-x", "script.py", "tilt.elf"], stdout=subprocess.DEVNULL, check=True)
        return map(float, Path("result").read_text("utf-8").split())
    finally:
        qemu.kill()


def emulator(samples, image, scenario):
    return bench(scenario, samples, target=f"emulator:stm32f4?firmware={image}")[0], None


def pseudo_terminal(samples, image, scenario):
    """QEMU on a pseudo-terminal and on any core, with no debugger and no plugin."""
    master, slave = os.openpty()
    tty.setraw(slave)
    qemu = subprocess.Popen([*QEMU, "-kernel", image, "-icount", "shift=4", "-add-fd", f"fd={master},set=0",
                             "-chardev", "serial,id=line,path=/dev/fdset/0", "-serial", "chardev:line"], pass_fds=[master])
    try:
        return bench(scenario, samples, target=f"serial:{os.ttyname(slave)}")[0], None
    finally:
        qemu.kill()


if __name__ == "__main__":
    count = max(int(sys.argv[2]), 3)
    samples_per_s, last_roll = globals()[sys.argv[1]](count, *sys.argv[3:])
    # The example's filter, with a steady rate of roll and a level accelerometer.
    gain = 0.005 / 2
    expected = 0.1 * 0.005 * (1 - gain) * (1 - (1 - gain) ** count) / gain
    assert last_roll is None or abs(last_roll - expected) < 1e-4, (last_roll, expected)
    print(json.dumps(samples_per_s))
