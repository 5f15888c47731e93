"""Instructions in a step by function, and the coverage of lines."""

import json
import re
import subprocess
from pathlib import Path

from images import STEP, TILT, build, emulated, line_of, run
from support import ROOT, Run, contains, file_of, hil, main, ramp

KNOWN_COST = '__attribute__((noipa)) void known(void) { __asm__ volatile(".rept 99\\nnop\\n.endr"); }\nint main(void) {'
STEP_FUNCTION = ("static void filter_step", "__attribute__((noipa)) void filter_step")


def test_a_step_is_what_lies_between_the_sample_and_the_estimate():
    plain = run(build())
    # 99 instructions and a return, twice before the estimate and once after it. Then it waits without sleeping.
    image = build(("int main(void) {", KNOWN_COST), (STEP, f"known(); known(); {STEP} known();"),
                  (' __asm__ volatile("wfi");', " {}"), ("168000 - 1", "16800 - 1"))
    busy = run(image)
    assert busy["profile.known.instructions"] == 200 and "sleep_until" not in busy["profile"]
    assert 200 <= busy["timing.step_instructions.p50"] - plain["timing.step_instructions.p50"] <= 215
    named = run(build(STEP_FUNCTION), {"link.step_function": "filter_step"})["profile"]
    assert "filter_step" in named and "imu_read" not in named
    contains(run(image, {"checks": [{"metric": "profile.known.instructions", "max": 199}]}, status=1).text, "= 200")


def test_a_step_ends_with_the_last_write_wherever_the_estimate_is():
    def count(image, settings=None):
        return run(image, settings)["timing.step_instructions.p50"]

    known = ("int main(void) {", KNOWN_COST)
    plain = count(build())
    assert abs(count(build(known, (STEP, STEP + " known(); (void)*(volatile float*)&estimate.roll;"))) - plain) < 10
    buffers = ("float time_constant_s = 2;", "float time_constant_s = 2;\nstruct estimate copies[2], *volatile newest = copies;")
    swapping = build(known, buffers, (STEP, STEP + " known(); copies[time_ms % 2] = estimate; newest = &copies[time_ms % 2];"))
    assert count(swapping, {"link.read": {"newest->roll": "roll", "newest->pitch": "pitch"}}) > plain + 100
    whole = build(("int main(void) {", "__attribute__((noipa)) void task(void) { imu_sample imu; if (imu_read(&imu)) "
                                       "filter_step(&imu); }\nint main(void) {"),
                  ("estimate.imu_has_failed = !imu_read(&imu);", "task(); continue;"))
    assert abs(count(whole, {"link.step_function": "task"}) - plain) < 40


def test_a_baseline_names_the_functions_that_grew():
    baseline = ["--baseline", run(build()).folder]
    doubled = run(build(("(0.01745329F / 131)", "(0.01745329 / 131)")), {}, *baseline, status=1)
    worse = [change["metric"] for change in doubled["baseline.worse"]]
    assert "timing.step_instructions.p50" in worse
    assert any(re.fullmatch(r"profile.__(aeabi_dmul|muldf3).*", name) for name in worse), worse
    # Code that has only moved to a function of its own is no regression.
    run(build(STEP_FUNCTION), {"tolerances": [{"metric": "timing.step_instructions.*", "relative": 0.05}]}, *baseline)


def test_the_agents_step_needs_no_clock():
    Path("main.c").write_text((ROOT / "adapters/boards/bare_metal/main.c").read_text("utf-8").replace(
        "firmware.clock = read_clock;", "(void)read_clock;"), "utf-8")
    Path("CMakeLists.txt").write_text(f"""cmake_minimum_required(VERSION 3.25)
        project(clockless NONE)
        include("{ROOT}/cmake/board_image.cmake")
        hil_add_board_image(drill BOARD stm32f4 MAIN main.c SOURCES "{ROOT}/tests/adapters/boards/drill_firmware.c")""", "utf-8")
    subprocess.run("cmake -B build -G Ninja && ninja -C build", shell=True, check=True)
    counts = []
    for hundreds in (0, 3):
        finished = Run(ramp({}, duration_s=0.1), "binary", emulated("build/drill.elf"),
                       options=["--set", f"estimator.parameters.extra_hundreds={hundreds}"])
        counts.append(finished["timing.step_instructions.p50"])
        # The board polls while the bench works, so its timer's interrupt may fall into a step.
        own = {name: function["instructions"] for name, function in finished["profile"].items() if name != "on_systick"}
        assert set(own) == {"step", "use_stack"} and sum(own.values()) == counts[-1], finished["profile"]
    assert 2000 < counts[0] < 2060 and counts[1] - counts[0] == 300


def test_coverage_shows_the_fault_handling_that_no_test_reached():
    image = build(("!= I2C_OK) return false;", "!= I2C_OK) {\nout->gyro[0] = 0; /* failed */\nreturn false;\n}"), flags=["-Og"])

    def hits():
        hil("test", "suite", "--protocol", "symbols", "--target", emulated(image), "--coverage", "out/lcov.info")
        subprocess.run(["genhtml", "-q", "-o", "pages", "out/lcov.info"], check=True)
        [record] = [text for text in Path("out/lcov.info").read_text("utf-8").split("end_of_record") if "/imu.c\n" in text]
        lines = dict(re.findall(r"^DA:(\d+),(\d+)$", record, re.M))
        return [int(lines[str(line_of(image, text, "imu.c"))]) for text in ("/* failed */", "out->gyro[axis]")]

    Path("suite").mkdir()
    Path("suite/nominal.json").write_text(json.dumps(TILT), "utf-8")
    assert hits() == [0, 300]
    Path("suite/bus.json").write_text(json.dumps(TILT | {"faults": [{"type": "bus_error", "start_s": 0.475}]}), "utf-8")
    assert hits() == [5, 585]
    contains(hil("test", file_of(ramp({})), "--target", "exec:cat", "--coverage", "lcov.info", status=2), "emulator:BOARD")


def test_generated_code_that_is_stale_is_found_out():
    cart = ROOT / "scenarios/cart.json"
    hil("codegen", cart, "--out", "code")
    subprocess.run("cc code/*.c -lm -o firmware", shell=True, check=True)

    def text_with(*settings, status=0):
        options = [word for setting in ("duration_s=6", "checks=[]", *settings) for word in ("--set", setting)]
        return Run(cart, "binary", "exec:./firmware", options=options, status=status).text

    assert "stale" not in text_with("seed=5", "faults=[]")
    contains(text_with("estimator.gate=0.9", status=1), "FAIL  link.image_is_stale")
    contains(text_with("sensors.0.R=0.5"), "The image may be stale")


main(globals())
