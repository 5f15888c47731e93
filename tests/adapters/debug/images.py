"""Builds examples/shipped, with changes to its text, and runs it."""

import itertools
import json
import subprocess
from pathlib import Path

from support import ROOT, Run

EXAMPLE = ROOT / "examples/shipped"
TILT = json.loads((EXAMPLE / "tilt.json").read_text("utf-8")) | {"duration_s": 0.5}
TILT["link"] |= {"timeout_s": 20, "connect_timeout_s": 20}
STEP = "if (!estimate.imu_has_failed) filter_step(&imu);"
numbers = itertools.count()


def build(*changes, flags=()):
    """Each change is a text of the example, and what takes its place."""
    folder = Path(f"image{next(numbers)}")
    folder.mkdir()
    texts = {file.name: file.read_text("utf-8") for file in EXAMPLE.iterdir()}
    for old, new in changes:
        [name] = [name for name, text in texts.items() if old in text]
        texts[name] = texts[name].replace(old, new)
    for name, text in texts.items():
        (folder / name).write_text(text, "utf-8")
    subprocess.run(["arm-none-eabi-gcc", "@compiler_flags.txt", *flags, "-T", "image.ld", "board.c", "imu.c", "main.c", "-lm",
                    "-o", "tilt.elf"], cwd=folder, check=True)
    return folder / "tilt.elf"


def with_bug(definitions, call="bug();", step=20):
    """Changes that add a function, and call it in one step."""
    return [("int main(void) {", definitions + "\nint main(void) {"),
            (STEP, f"{STEP}\nif (time_ms == {step + 1} * PERIOD_MS) {call}")]


def line_of(image, text, file="main.c"):
    lines = (image.parent / file).read_text("utf-8").splitlines()
    return next(number for number, line in enumerate(lines, 1) if text in line)


def sets(settings):
    return [word for key, value in (settings or {}).items() for word in ("--set", f"{key}={json.dumps(value)}")]


def emulated(image, board="stm32f4"):
    return f"emulator:{board}?firmware={image}"


def run(image, settings=None, *options, status=0):
    return Run(TILT, "symbols", emulated(image), options=[*sets(settings), *options], status=status)


def estimates(finished):
    return list(zip(finished.column("estimate.roll"), finished.column("estimate.pitch")))
