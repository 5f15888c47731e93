"""Each test runs in a folder of its own, against the package as pip installs it."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
EXAMPLE = ROOT / "examples/requirements"

# What each defect replaces in the example's firmware, by the requirement that it breaks.
DEFECTS = {
    "REQ-101": ("since_fix_s > kLongestWaitForFixS", "since_fix_s > kLongestWaitForFixS && since_fix_s < 1.8F"),
    "REQ-102": ("if (is_field_disturbed) return;", ""),
    "REQ-103": ("aligning_s += dt;", "aligning_s += dt; static int gap; gap = sample->present & 2 ? 0 : gap + 1;"
                                     "if (gap == 150) aligning_s = 1;"),
    "REQ-104": ("aligning_s += dt;", "static bool was_reset; if (sample->elapsed_us == 0) was_reset = sample->time_us > 0;"
                                     "aligning_s += was_reset ? dt / 8 : dt;"),
}


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def firmware(tmp_path_factory):
    """Gives the target of the example's firmware, with the defect that breaks a requirement."""
    folder = tmp_path_factory.mktemp("firmware")

    def build(requirement=None):
        program = folder / (requirement or "sound")
        if not program.exists():
            source = (EXAMPLE / "firmware.c").read_text("utf-8")
            if requirement:
                assert DEFECTS[requirement][0] in source
                source = source.replace(*DEFECTS[requirement])
            agent = ROOT / "adapters/agent"
            subprocess.run(["cc", "-I", agent, "-x", "c", "-", agent / "hil_agent.c", agent / "hil_frame.c",
                            *(ROOT / "adapters/boards/stdio").glob("*.c"), "-lm", "-o", program],
                           input=source.encode(), check=True)
        return f"exec:{program}"

    return build


def run_pytest(*words):
    return subprocess.run([sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "-rA", *words],
                          capture_output=True, encoding="utf-8")
