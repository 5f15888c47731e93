"""--protocol symbols, on examples/shipped under QEMU."""

import json
import math
import random
import subprocess
import sys
from pathlib import Path

from images import STEP, TILT, build, emulated, estimates, line_of, run
from support import ROOT, Run, contains, file_of, hil, main

INCLINATION = "accuracy.orientation.inclination_rmse_deg"
ABOVE_THE_DRIVER = {"link.registers": None, "link.hooks": [
    {"function": "clock_init"}, {"function": "imu_is_present", "returns": True},
    {"function": "imu_read", "takes_sample": True, "returns": True, "error": False,
     "write": {"out->gyro": "gyro", "out->accel": "accel"}}]}
SWAPPED = ("bytes[0] << 8 | bytes[1]", "bytes[1] << 8 | bytes[0]")


def tilt_filter(finished, time_constant_s=2):
    """The example's equations, on the readings that were recorded."""
    roll = pitch = 0
    readings = zip(*(finished.column(f"sensor.{name}.{axis}") for name in ("gyro", "accel") for axis in range(3)))
    for p, q, r, x, y, z in readings:
        roll, pitch = (roll + 0.005 * (p + math.tan(pitch) * (q * math.sin(roll) + r * math.cos(roll))),
                       pitch + 0.005 * (q * math.cos(roll) - r * math.sin(roll)))
        roll += 0.005 / time_constant_s * (math.atan2(y, z) - roll)
        pitch += 0.005 / time_constant_s * (math.atan2(-x, math.hypot(y, z)) - pitch)
        yield roll, pitch


def assert_is_the_filter(finished, **settings):
    pairs = list(zip(estimates(finished), tilt_filter(finished, **settings), strict=True))
    assert len(pairs) == 100 and max(math.dist(*pair) for pair in pairs) < 1e-5, finished.text


def test_each_sample_gets_its_own_answer_and_a_run_repeats():
    image = build()
    first, second = run(image), run(image)
    assert_is_the_filter(first)
    assert_is_the_filter(run(image, ABOVE_THE_DRIVER))
    assert estimates(first) == estimates(second) and first["profile"] == second["profile"]
    assert first["timing.step_instructions"] == second["timing.step_instructions"]


def test_a_driver_with_swapped_bytes_fails_only_while_it_is_in_the_loop():
    image = build(SWAPPED)
    contains(run(image, status=1).text, "FAIL  " + INCLINATION)
    run(image, ABOVE_THE_DRIVER)


def test_a_task_of_another_period_is_reported():
    right = run(build())
    assert math.isclose(right["link.task_period_s"], 0.005, rel_tol=1e-2) and "its own time" not in right.text
    slow = run(build(("168000 - 1", "2 * 168000 - 1")))
    contains(slow.text, "ms of its own time, but the scenario's period is 5 ms")
    assert math.isclose(slow["link.task_period_s"], 0.01, rel_tol=1e-2)
    fast = run(build(), {"rate_hz": 20, "duration_s": 2, "checks": []})
    assert math.isclose(fast["link.task_period_s"], 0.005, rel_tol=1e-2)
    # Its only timer is then the task's own, and no hook may use a tick of it up.
    one_tick = build(("168000 - 1", "5 * 168000 - 1"), ("sleep_until(time_ms);", "sleep_until(time_ms / 5); imu_is_present();"))
    assert math.isclose(run(one_tick)["link.task_period_s"], 0.005, rel_tol=1e-2)


def test_firmware_may_poll_a_hooked_clock_or_sample_in_an_interrupt():
    clock = ("int main(void) {", "__attribute__((noipa)) uint32_t micros(void) { return 0; }\nint main(void) {")
    polling = build(clock, ("tick_init();", "while (micros() < 30000) {}\nuint32_t last = micros();"),
                    ("sleep_until(time_ms);", "while (micros() - last < 5000) {}\nlast += 5000;"))
    hook = {"function": "micros", "returns": "t", "units": {"t": "us"}}
    assert_is_the_filter(run(polling, {"link.hooks.2": hook}))

    in_handler = build(("  ++ticks;", "extern void poll(void);\n++ticks;\npoll();"),
                       ("int main(void) {", "__attribute__((noipa)) void poll(void) { for (;;); }\nint main(void) {"))
    assert_is_the_filter(run(in_handler, {"link.hooks.2": {"function": "poll"}}))


def test_a_hooked_clock_has_the_uptime_before_the_first_sample():
    clock = ("int main(void) {", "__attribute__((noipa)) uint32_t micros(void) { return 0; }\nint main(void) {")
    image = build(clock, ("tick_init();", "if (micros() != 4294900000u) __builtin_trap();\nuint32_t last = micros();"),
                  ("sleep_until(time_ms);", "while (micros() - last < 5000) {}\nlast += 5000;"))
    hook = {"function": "micros", "returns": "t", "units": {"t": "us"}}
    assert_is_the_filter(run(image, {"link.hooks.2": hook, "uptime_s": 4294.9}))


def test_parameters_are_globals_and_a_sweep_varies_them():
    image = build(("float time_constant_s = 2;", "struct { int n; float tau; } settings = {1, 2};"),
                  ("dt / time_constant_s", "dt / settings.tau"), ("tick_init();", "tick_init(); settings.tau = 3;"))
    assert_is_the_filter(run(image, {"estimator.parameters.settings.tau": 0.25}), time_constant_s=0.25)
    hil("sweep", file_of(TILT), "--protocol", "symbols", "--target", emulated(image), "--seeds", "2", "--out", "sweep",
        "--set", "duration_s=0.2", "--vary", "estimator.parameters.settings.tau=2,0.0026", status=1)
    points = json.loads(Path("sweep/sweep.json").read_text("utf-8"))["points"]
    assert [point["passed"] for point in points] == [2, 0], points


def test_a_bus_can_fail_or_read_all_ones():
    def outage(kind):
        return {"faults": [{"name": "bus", "type": kind, "sensor": "gyro", "start_s": 0.2, "duration_s": 0.02}], "checks": [],
                "requirements": [{"while": "fault.bus", "require": "health.gyro"}]}

    image = build()
    assert run(image, outage("bus_error"))["health.gyro.samples_distrusted"] == 4
    run(image, outage("bus_error") | ABOVE_THE_DRIVER)
    heedless = build((" != I2C_OK) return false;", " > 1) return false;"))
    contains(run(heedless, outage("bus_error"), status=1).text, "violated at 0.2 s")
    contains(run(image, outage("bus_all_ones"), status=1).text, "violated at 0.2 s")
    wary = build(("  for (int axis", "  if (bytes[6] == 0xFF && bytes[7] == 0xFF) return false;\n  for (int axis"))
    run(wary, outage("bus_all_ones"))
    contains(run(image, outage("bus_all_ones") | ABOVE_THE_DRIVER, status=2).text, "link.registers")
    contains(run(image, outage("bus_error") | {"link.hooks.1.error": None}, status=2).text, 'a hook with an "error"')
    for kind in ("bus_error", "bus_all_ones"):  # On a sensor that no register holds, it would strike nothing.
        elsewhere = outage(kind) | {"sensors.2": {"name": "mag", "type": "magnetometer"}, "faults.0.sensor": "mag"}
        contains(run(image, elsewhere, status=2).text, "the sensor")


def test_spi_selects_a_register_and_then_reads_it():
    spi = """#include <string.h>
        __attribute__((noipa)) void spi_send(const uint8_t* out) { for (;;); }
        __attribute__((noipa)) void spi_receive(uint8_t* in, unsigned size) { for (;;); }
        __attribute__((noipa)) void spi_write(const uint8_t* out, unsigned size) { for (;;); }
        #define i2c_read(device, first, data, size) (spi_send((uint8_t[]){first | 0x80}), spi_receive(data, size), I2C_OK)
        static float counts_at("""
    image = build(("static float counts_at(", spi),
                  ("  uint8_t identity = 0;", "uint8_t identity = 0;\nspi_write((uint8_t[]){0x1A, 7, 9}, 3);\n"
                                              "i2c_read(DEVICE, 0x1B, &identity, 1);\nif (identity != 9) return false;"))
    hooks = [{"function": "clock_init"}, {"function": "spi_send", "bus": {"register": "*out", "register_mask": "0x7F"}},
             {"function": "spi_receive", "bus": {"buffer": "in", "length": "size"}},
             {"function": "spi_write",
              "bus": {"register": "out[0]", "buffer": "out", "length": "size", "skip": 1, "writes": True}}]
    assert_is_the_filter(run(image, {"link.hooks": hooks, "link.registers.0.device": None, "link.registers.1.device": None}))


def test_faults_resets_and_real_time_work():
    image = build()
    reset = run(image, {"faults": [{"type": "target_reset", "start_s": 0.25}], "checks": []})
    rolls = reset.column("estimate.roll")
    assert rolls[49] > 0.2 and abs(rolls[50]) < 0.01 and reset["link.resets"] == 0
    contains(run(image, {"faults": [{"type": "bias", "sensor": "gyro", "value": 0.5}]}, status=1).text, INCLINATION)
    paced = run(image, {"rate_hz": 20, "checks": []}, "--mode", "realtime", status=(0, 1, 4))
    assert paced["samples.answered"] >= 1 and paced["samples.sent"] == 10


def test_python_injects_while_it_runs():
    sys.path.append(str(ROOT / "adapters/python/src"))
    import hilbench

    with hilbench.start(file_of(TILT), target=emulated(build()), protocol="symbols", out="live") as live:
        live.advance(seconds=0.1)
        assert not live.signals["health.gyro"]
        live.inject({"type": "bus_error"})
        live.advance(samples=1)
        assert live.signals["health.gyro"]


def test_a_stall_before_the_first_sample_gives_the_hook():
    image = build()
    stalled = run(image, {"link.hooks.0": None, "link.connect_timeout_s": 1}, status=3)
    contains(stalled.text, f"in clock_init at board.c:{line_of(image, 'RCC_CR & PLL_READY', 'board.c')}",
             '{"function": "clock_init"}')
    unknown = run(image, {"link.registers.0": None, "link.connect_timeout_s": 1}, status=3)
    contains(unknown.text, f"in main at main.c:{line_of(image, 'while (!imu_is_present())')}",
             '{"function": "imu_is_present", "returns": 1}', "0x75 of device 0x68")


def test_a_loop_that_polls_is_found_wherever_its_time_goes():
    spin = "for (volatile int i = 0; i < {}; ++i);".format
    for in_poll, in_loop in [(100000, 0), (4000, 1000)]:
        poll = f"__attribute__((noipa)) static bool is_ready(void) {{ {spin(in_poll)} return false; }}\n"
        image = build(("int main(void) {", poll + "int main(void) {"),
                      ("tick_init();", f"while (!is_ready()) {spin(in_loop)}\ntick_init();"))
        contains(run(image, {"link.connect_timeout_s": 1}, status=3).text,
                 f"hang in main at main.c:{line_of(image, 'while (!is_ready())')}", '{"function": "is_ready", "returns": 1}')


def test_a_clone_is_hooked_by_its_own_name():
    waits = "__attribute__((noinline)) static void await(volatile int* flag, int value) { while (*flag != value) {} }\n"
    image = build(("int main(void) {", waits + "int main(void) {"), ("tick_init();", "await((int*)0x40012000, 2); tick_init();"))
    contains(run(image, {"link.hooks.2": {"function": "await"}}, status=2).text, '"await.constprop.0"')
    contains(run(image, {"link.connect_timeout_s": 1}, status=3).text, '{"function": "await.constprop.0"}')
    assert_is_the_filter(run(image, {"link.hooks.2": {"function": "await.constprop.0"}}))


def test_memory_that_qemu_lacks_is_named():
    in_core_coupled_ram = build(("ORIGIN = 0x20000000", "ORIGIN = 0x10000000"))
    contains(run(in_core_coupled_ram, {"link.connect_timeout_s": 1}, status=3).text, "QEMU has no memory at 0x10000000")


def test_what_does_not_fit_the_image_is_refused_before_the_run():
    twins = [("static volatile uint32_t ticks;", "static volatile uint32_t ticks;\nstatic volatile int state;"),
             ("float time_constant_s = 2;", "float time_constant_s = 2;\nstatic volatile float state;\nstatic float unused;\n"
                                            "const volatile float limit = 1;"),
             (STEP, STEP + " state = unused = limit;"), ("  ++ticks;", "  state = ++ticks;")]
    image = build(*twins)
    hook = ABOVE_THE_DRIVER["link.hooks"][2]
    for settings, *words in [
        ({"link.hooks.0.function": "clock_int"}, "link.hooks.0.function", 'The nearest is "clock_init"'),
        ({"link.hooks.0.function": "filter_step"}, "inlined it in main"),
        ({"link.hooks.0.returns": 1}, "clock_init returns nothing"),
        ({"link.hooks.1.returns": 0.5}, "0.5 does not fit int"),
        ({"link.hooks.1.returns": "t"}, "needs a unit"),
        ({"link.hooks.1.bus.buffer": "size"}, "a pointer or an array is needed"),
        ({"link.hooks.1.bus.length": "sise"}, 'The nearest is "size"'),
        ({"link.hooks.0.takes_sample": True}, "just one hook"),
        ({"link.read": {"estimate.rol": "roll", "estimate.pitch": "pitch"}}, 'The nearest is "roll"'),
        ({"link.read": {"estimate": ["roll", "pitch"]}}, "holds 3 numbers and not 2"),
        ({"link.read": {"estimate.roll[": "roll", "estimate.pitch": "pitch"}}, "neither a pointer nor an array"),
        ({"link.read.state": "_"}, "'board.c'::state; 'main.c'::state"),
        ({"link.read.unused": "_"}, "the compiler has removed unused"),
        ({"estimator.parameters.limit": 2}, "limit is constant"),
        ({"link.units": {"rol": "deg"}}, "link.units.rol"),
        (ABOVE_THE_DRIVER | {"link.hooks.2": hook | {"write": {"out.gyro": "gyro"}}}, 'write "->gyro"'),
        (ABOVE_THE_DRIVER | {"link.hooks.2": hook | {"write": {"out->gyro[3]": "gyro.0"}}}, "float[3] has no element 3"),
        ({"link.hooks.1.write": {"size": 1}}, "passed by value"),
        ({"link": None}, "hil inspect"),
    ]:
        refused = run(image, settings, status=2)
        contains(refused.text, *words)
        assert not refused.folder.exists()
    run(image, {"link.read": TILT["link"]["read"] | {"'main.c'::state": "_"}, "duration_s": 0.05})
    contains(run(build(flags=["-g0"]), status=2).text, "Build it with -g")
    contains(Run(TILT, "symbols", "exec:cat", status=2).text, "gdb://HOST:PORT")


def test_a_damaged_image_is_refused_or_runs():
    whole = build().read_bytes()
    for size in (3, 60, len(whole) // 2, len(whole) - 10):
        Path("cut.elf").write_bytes(whole[:size])
        contains(run("cut.elf", status=2).text, "not a whole 32-bit ELF image")
    rng = random.Random(1)
    for _ in range(30):
        damaged = bytearray(whole)
        for _ in range(40):
            damaged[rng.randrange(len(whole))] = rng.randrange(256)
        Path("damaged.elf").write_bytes(damaged)
        assert subprocess.run(["hil", "inspect", "damaged.elf"], capture_output=True, timeout=60).returncode in (0, 2)


def test_inspect_lists_what_to_hook():
    listed = json.loads(hil("inspect", build(), "--json"))
    functions = {function["name"]: function for function in listed["functions"]}
    assert functions["imu_read"]["declaration"] == "_Bool imu_read(imu_sample* out)"
    assert functions["i2c_read"]["role"] == "bus" and "inlined" in functions["filter_step"]["not_hookable"]
    assert {"name": "estimate.roll", "type": "float"} in listed["globals"][0]["members"]


main(globals())
