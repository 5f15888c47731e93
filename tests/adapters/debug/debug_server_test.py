"""Boards behind a debug server: OpenOCD on a model of a chip, and a QEMU that runs by itself."""

import json
import math
import subprocess
from pathlib import Path

from images import TILT, build, estimates, line_of, run, sets, with_bug
from jtag_chip import Chip, DebugPort
from support import ROOT, Run, contains, eventually, free_port, main, ramp, start, tcp_firmware, udp_firmware

# The model has no tick to wait for. OpenOCD looks for a halt ten times a second, so the runs are short.
SHORT = {"duration_s": 0.025, "checks": [], "link.hooks.2": {"function": "sleep_until"}}
SMALL = ["-Wl,--defsym=sinf=stub,--defsym=cosf=stub,--defsym=tanf=stub,--defsym=atan2f=stub,--defsym=hypotf=stub", "-fno-builtin"]
STUB = ("float time_constant_s = 2;", "float time_constant_s = 2;\nfloat stub(float x) { return x / 8; }")


def flash_of(image):
    subprocess.run(["arm-none-eabi-objcopy", "-O", "binary", image, "flash.bin"], check=True)
    return Path("flash.bin").read_bytes()


def openocd(chip):
    jtag_port, gdb_port = tcp_firmware(DebugPort(chip).talk).rpartition(":")[2], free_port()
    log = Path(f"openocd-{gdb_port}.log")
    start("openocd", "-c", f"""bindto 127.0.0.1; gdb_port {gdb_port}; tcl_port disabled; telnet_port disabled
        adapter driver remote_bitbang; remote_bitbang host 127.0.0.1; remote_bitbang port {jtag_port}
        jtag newtap chip cpu -irlen 4 -expected-id 0x4ba00477; dap create chip.dap -chain-position chip.cpu
        target create chip.cpu cortex_m -dap chip.dap; cortex_m reset_config sysresetreq
        flash bank chip.flash stm32f2x 0x08000000 0 0 0 chip.cpu""", stderr=log.open("wb"))
    eventually(lambda: "for gdb connections" in log.read_text("utf-8"))
    return f"gdb://127.0.0.1:{gdb_port}"


def on_board(server, image, settings=None, *options, status=0):
    return Run(TILT, "symbols", f"{server}?firmware={image}", options=[*sets(SHORT | (settings or {})), *options], status=status)


def assert_alike(one, other):
    assert max(math.dist(*pair) for pair in zip(estimates(one), estimates(other), strict=True)) < 1e-7, one.text


def test_openocd_gives_the_estimates_that_qemu_does():
    image = build()
    chip = Chip(flash_of(image))
    reset = {"faults": [{"type": "target_reset", "start_s": 0.015}]}
    finished = on_board(openocd(chip), image, reset)
    assert_alike(finished, run(image, SHORT | reset))
    contains(finished.text, "tests accuracy and not deadlines")
    assert (chip.resets, chip.erasures) == (2, 0)
    eventually(lambda: not chip.is_halted)


def test_a_board_with_another_image_is_refused_or_loaded():
    image, other = build(STUB, flags=SMALL), build(STUB, ("/ 131", "/ 65.5F"), flags=SMALL)
    chip = Chip(flash_of(other))
    server = openocd(chip)
    contains(on_board(server, image, status=3).text, "does not hold", "&load")
    assert chip.erasures == 0
    assert_alike(on_board(server, f"{image}&load"), run(image, SHORT))
    assert chip.erasures == 1 and chip.cpu.mem_read(0x08000000, 1 << 12).rstrip(b"\xff") == flash_of(image).rstrip(b"\xff")
    contains(on_board(server, f"{image}&reset=halt", {"link.connect_timeout_s": 1}, status=3).text, "did not reset the chip")


def test_a_crash_is_explained_with_no_breakpoint_to_spare():
    image = build(*with_bug("__attribute__((noipa)) void bug(void) {\n*(volatile int*)0xCCCCCCC0 = 1; /* here */\n}", step=1))
    finished = on_board(openocd(Chip(flash_of(image), breakpoints=3)), image, {"link.timeout_s": 3}, status=3)
    contains(finished.text, "HardFault")
    crash = finished["crash"]
    assert [crash["kind"], crash["line"], *(frame["function"] for frame in crash["backtrace"])] == [
        "fault", line_of(image, "/* here */"), "bug", "main"], crash
    contains(on_board(openocd(Chip(flash_of(image), breakpoints=2)), image, status=3).text, "cannot set 3 breakpoints")


def test_a_debug_server_watches_a_board_on_another_protocol():
    image = Path(subprocess.check_output(["which", "hil"], text=True)).parents[1] / "tests/drill-stm32f4.elf"
    uart, gdb = free_port(), free_port()
    start("qemu-system-arm", "-machine", "netduinoplus2", "-kernel", image, "-nodefaults", "-display", "none",
          "-serial", f"tcp:127.0.0.1:{uart},server=on,wait=off,nodelay=on", "-gdb", f"tcp:127.0.0.1:{gdb}")

    def drill(*options, status=0, elf=image, **more):
        return Run(ramp({"connect_timeout_s": 20}, duration_s=0.2, **more), "binary", f"tcp://127.0.0.1:{uart}", status=status,
                   options=["--debug-server", f"gdb://127.0.0.1:{gdb}?firmware={elf}", *options])

    reset = [{"type": "target_reset", "start_s": 0.1}]
    assert drill(faults=reset)["link.resets"] == 0
    drill("--reset-command", "echo >> switched", faults=reset)
    assert Path("switched").read_text("utf-8") == "\n"
    crash = drill("--set", "estimator.parameters.crash_after=15", status=1)["crash"]
    source = ROOT / "tests/adapters/boards/drill_firmware.c"
    assert (crash["kind"], crash["function"], crash["line"]) == ("fault", "step", line_of(source, "__builtin_trap", source.name))
    contains(drill(elf=build(), status=3).text, "does not hold")


def test_a_command_resets_a_board_that_the_protocol_cannot():
    def echo(datagram):
        index, _, reading = datagram.decode().strip().split(",")
        return [f"{index},{reading}\n".encode()]

    scenario = ramp({}, estimator={"type": "external", "outputs": ["x"]},
                    faults=[{"type": "target_reset", "start_s": 0.2, "period_s": 0.5, "duration_s": 0.01}])
    board = udp_firmware(echo)
    contains(Run(scenario, "text", board, status=2).text, "--reset-command")
    Run(scenario, "text", board, options=["--reset-command", "echo >> switched"])
    assert Path("switched").read_text("utf-8") == "\n\n"
    failed = Run(scenario, "text", board, options=["--reset-command", "exit 7"], status=3)
    contains(failed.text, "`exit 7` has exited with status 7")


def test_no_server_is_a_broken_rig():
    finished = on_board(f"gdb://127.0.0.1:{free_port()}", build(), {"link.connect_timeout_s": 0.2}, status=3)
    contains(finished.text, "no debug server listens")
    assert "crash" not in json.loads((finished.folder / "summary.json").read_text("utf-8"))


main(globals())
