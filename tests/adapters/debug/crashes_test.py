"""Bugs that are planted in firmware, and what the bench says of each."""

import json
import subprocess
import xml.etree.ElementTree as xml
from pathlib import Path

from images import TILT, build, emulated, estimates, line_of, run, with_bug
from support import Run, contains, file_of, hil, main, ramp

BUG = "__attribute__((noipa)) void bug(void) "
WILD_WRITE = BUG + "{\n*(volatile int*)0xCCCCCCC0 = 1; /* here */\n}"
IMPATIENT = {"link.timeout_s": 1}


def assert_crash(finished, kind, image, *words, function="bug"):
    crash = finished["crash"]
    assert (crash["kind"], crash["function"]) == (kind, function), finished.text
    assert (Path(crash["file"]).name, crash["line"]) == ("main.c", line_of(image, "/* here */")), finished.text
    contains(crash["message"], *words)
    contains(finished.text, f"{kind.replace('_', ' ')} in {function} at main.c:{crash['line']}")
    return crash


def test_a_fault_has_its_registers_its_stack_and_its_moment():
    image = build(*with_bug(WILD_WRITE))
    scenario = TILT | {"faults": [{"name": "drift", "type": "bias", "sensor": "gyro", "value": 0.01, "start_s": 0.05},
                                  {"name": "later", "type": "bias", "sensor": "gyro", "value": 0.01, "start_s": 0.3}]}
    options = ["--set", "link.timeout_s=1"]
    finished = Run(scenario, "symbols", emulated(image), options=options, status=3)
    crash = assert_crash(finished, "fault", image, "PRECISERR", "at 0xccccccc0", "CFSR = 0x00008200")
    assert [(frame["function"], frame["line"]) for frame in crash["backtrace"][1:]] == [("main", line_of(image, ") bug();"))]
    assert (crash["sample"], crash["time_s"], crash["faults"]) == (20, 0.1, ["drift"])

    summary = (finished.folder / "summary.json").read_text("utf-8")
    (finished.folder / "summary.json").unlink()
    hil("recover", finished.folder)
    assert finished["crash"] == json.loads(summary)["crash"]

    def error_in_junit(target, protocol):
        hil("test", file_of(scenario), *options, "--protocol", protocol, "--target", target, "--junit", "junit.xml", status=3)
        return xml.parse("junit.xml").find(".//error")

    error = error_in_junit(emulated(image), "symbols")
    assert error.get("type") == "crash.fault" and "called from main at main.c" in error.text
    assert error_in_junit("exec:exit 1", "text").get("type") is None


def test_each_kind_is_told_from_the_others():
    report = "void __assert_func(const char* f, int l, const char* n, const char* e) { for (;;); }\n"
    for kind, source, *words in [
        ("assertion", "#include <assert.h>\n" + report + BUG + "{\nassert(time_constant_s > 0);\n"
                      "assert(time_constant_s < 1); /* here */\n}", "time_constant_s < 1 failed"),
        ("fault", "void (*volatile callback)(void);\n" + BUG + "{\ncallback(); /* here */\n++estimate.roll;\n}", "INVSTATE"),
        ("hang", BUG + "{\nwhile (*(volatile float*)&time_constant_s > 0) {} /* here */\n}", "does not leave"),
        ("hang", BUG + '{\nfor (;;) __asm__ volatile("cpsid i\\nwfi"); /* here */\n}'),
        ("stack_overflow", BUG + "{ volatile int local[9]; local[0] = 0; bug(); local[1] = 0; } /* here */", "past its end"),
    ]:
        image = build(*with_bug(source), flags=["-fno-ipa-icf", "-fno-inline", "-fno-ipa-cp"])
        assert_crash(run(image, IMPATIENT, status=3), kind, image, *words)


def test_a_reset_fails_a_run_that_goes_on():
    image = build(*with_bug(BUG + "{\n*(volatile uint32_t*)0xE000ED0C = 0x05FA0004; /* here */\nfor (;;);\n}", step=60))
    finished = run(image, {"checks": []}, status=1)
    assert assert_crash(finished, "reset", image)["sample"] == 60
    assert (finished["samples.answered"], finished["link.resets"]) == (100, 1)


def test_an_abort_fails_a_run_whose_interrupt_still_answers():
    image = build(("  ++ticks;", "extern void task(void);\nif (++ticks % 5 == 0) task();"),
                  ("int main(void) {", "__attribute__((noipa)) void abort(void) { for (;;); }\n"
                                       "void task(void) { imu_sample imu; if (imu_read(&imu)) filter_step(&imu); }\n"
                                       "int main(void) {"),
                  ("  tick_init();", "tick_init();\nsleep_until(52);\nabort(); /* here */"), flags=["-fno-builtin"])
    finished = run(image, {"duration_s": 0.1}, status=1)
    assert assert_crash(finished, "assertion", image, "abort()", function="main")["sample"] == 9
    contains(finished.text, "FAIL: a check failed: link.crashed")


def test_firmware_that_recovers_has_not_crashed():
    # It probes for memory, sets the priority grouping in the reset's own register, and only logs a bad parameter.
    skip = ("__attribute__((naked)) static void on_fault(void) {"
            '__asm__("ldr r0, [sp, #24]\\nadds r0, #2\\nstr r0, [sp, #24]\\nbx lr"); }')
    probe = ("__attribute__((noipa)) void assert_failed(const char* file, int line) {}\n" + BUG +
             '{ __asm__ volatile("ldr.n r0, [%0]" :: "l"(0xCCCCCCC0) : "r0"); *(volatile uint32_t*)0xE000ED0C = 0x05FA0300;'
             'assert_failed(__FILE__, __LINE__); __asm__ volatile("nop"); }')
    handler = ("static void on_fault(void) {\n  for (;;) {\n  }\n}", skip)
    contains(run(build(handler, *with_bug(probe))).text, "went on after an assertion in bug", "PASS")
    image = build(handler, *with_bug(probe, "bug();\nif (time_ms == 200) for (;;); /* here */"))
    assert_crash(run(image, IMPATIENT, status=3), "hang", image, function="main")


def test_ram_starts_as_garbage_of_the_seed():
    sound, forgetful = build(), build(("word < bss_end", "word < data_end || word == (uint32_t*)&ticks"),
                                      ("CPACR |=", "ticks = 0;\n  CPACR |="))
    short = {"duration_s": 0.1}
    first, again, other = (estimates(run(forgetful, short | {"seed": seed}, status=1)) for seed in (1, 1, 2))
    assert repr(first) == repr(again) != repr(other)
    assert estimates(run(f"{forgetful}&ram=zero", short)) == estimates(run(sound, short))


AGENT_BUGS = """
#include <assert.h>
float bug;
static unsigned steps;
__attribute__((noipa)) static void misbehave(int kind) {
  if (kind == 1) assert(steps < 5); /* assertion */
  if (kind == 2) __builtin_trap(); /* fault */
  if (kind == 3) for (;;) __asm__ volatile(""); /* hang */
}
"""


def project_with_bugs(board):
    """A project from `hil init`, whose firmware has the bug that a reading of over 100 asks for."""
    hil("init", board, "--board", board)
    [source] = Path(board).glob("*.c")
    text = source.read_text("utf-8")
    start = text.index("{", text.index("static void step(")) + 1
    call = "if (++steps > 5 && sample->readings[0] > 50) misbehave((int)(sample->readings[0] / 100 + 0.5f));"
    text = text[:start] + call + text[start:]
    source.write_text(text.replace("static void step(", AGENT_BUGS + "static void step("), "utf-8")
    subprocess.run(f"cmake -S {board} -B {board}/build -G Ninja && ninja -C {board}/build", shell=True, check=True)
    return source


def check_agent_bugs(board):
    source = project_with_bugs(board)
    target = emulated(f"{board}/build/firmware.elf", board)
    sensor = json.loads(Path(board, "scenario.json").read_text("utf-8"))["sensors"][0]["name"]
    for number, kind in enumerate(["assertion", "fault", "hang"], 1):
        fault = {"type": "bias", "sensor": sensor, "value": 100 * number, "start_s": 0.1, "duration_s": 0.001}
        finished = Run(Path(board, "scenario.json"), "binary", target, status=3 if kind == "hang" else (1, 3), options=[
            "--set", f"faults={json.dumps([fault])}", "--set", "duration_s=0.15", "--set", "link.timeout_s=2"])
        contains(finished.text, "misbehave")
        crash = finished["crash"]
        assert (crash["kind"], crash["function"], crash["time_s"]) == (kind, "misbehave", 0.1), finished.text
        assert crash["line"] == line_of(source, f"/* {kind} */", source.name) and crash["backtrace"][1]["function"] == "step"
        if kind == "assertion":
            contains("\n".join(crash["console"]), "assertion failed: steps < 5 at ")


def test_the_agent_on_a_cortex_m():
    check_agent_bugs("stm32f4")
    wrong_uart = Run(Path("stm32f4/scenario.json"), "binary", emulated("stm32f4/build/firmware.elf&uart=2"),
                     options=["--set", "link.connect_timeout_s=1"], status=3)
    contains(wrong_uart.text, "The firmware is idle in ")
    assert "crash" not in json.loads((wrong_uart.folder / "summary.json").read_text("utf-8"))


def test_a_reset_is_seen_on_a_protocol_that_would_not_notice():
    echo = """
        #define UART(offset) (*(volatile uint32_t*)(0x40011000 + offset))
        int main(void) {
          UART(12) = 0x200C;
          for (int commas = 0, lines = 0;;) {
            while (!(UART(0) & 32)) {}
            const char letter = UART(4);
            commas = letter == '\\n' ? 0 : commas + (letter == ',');
            if (commas != 1) UART(4) = letter;
            if (letter == '\\n' && ++lines == 15) *(volatile uint32_t*)0xE000ED0C = 0x05FA0004; /* here */
          }
        }
        int unused(void) {"""
    image = build(("int main(void) {", echo))
    scenario = ramp({"connect_timeout_s": 20}, duration_s=0.2, estimator={"type": "external", "outputs": ["x"]})
    finished = Run(scenario, "text", emulated(image), status=1)
    assert_crash(finished, "reset", image, function="main")
    assert finished["link.resets"] == 1


def test_the_agent_on_a_cortex_a():
    check_agent_bugs("zynq7000")


def test_the_agent_on_risc_v():
    check_agent_bugs("riscv32")


def test_assert_reports_itself_on_an_avr():
    project_with_bugs("atmega2560")
    finished = Run(Path("atmega2560/scenario.json"), "binary", emulated("atmega2560/build/firmware.elf", "atmega2560"),
                   options=["--set", "sensors.0.bias=100", "--set", "link.timeout_s=1"], status=3)
    assert finished.has_recorded("assertion failed: steps < 5 at ")


main(globals())
