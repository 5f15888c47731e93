"""Checks that includes run one way, as docs/architecture.md says, and that installed headers stand alone."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# From the bottom. A folder includes only itself and those on earlier lines. A file directly in hil/
# stands with the folders on its line.
LAYERS = [
    ["estimator"],
    ["plant_sim", "adapters"],
    ["hil/error"],
    ["hil/text"],
    ["hil/json"],
    ["hil/plan"],
    ["hil/record"],
    ["hil/scoring"],
    ["hil/conventions"],
    ["hil/replay"],
    ["hil/scenario"],
    ["hil/recording"],
    ["hil/report", "hil/firmware", "hil/probe"],
    ["hil/run", "hil/design", "hil/target"],
    ["hil/campaign", "hil/live", "hil/logs"],
    ["hil/allan", "hil/smoothing", "hil/tuning"],
    ["hil/cli"],
]
HEIGHTS = {part: height for height, parts in enumerate(LAYERS) for part in parts}


def part_of(path: str) -> str:
    folders = path.split("/")
    return f"hil/{folders[1].split('.')[0]}" if folders[0] == "hil" else folders[0]


def includes_of(file: Path) -> list[str]:
    pattern = r'^#include "((?:estimator|plant_sim|adapters|hil|compat|tests)/.*)"'
    # A released name may need a header that only an installation has.
    text = re.sub(r"^#if __has_include.*?^#endif", "", file.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)
    return re.findall(pattern, text, re.MULTILINE)


def upward_includes() -> list[str]:
    findings = []
    for top in ("estimator", "plant_sim", "adapters", "hil"):
        for file in sorted((ROOT / top).rglob("*.[ch]pp")):
            name = file.relative_to(ROOT).as_posix()
            for header in includes_of(file):
                if not (ROOT / header).exists() or part_of(header) not in HEIGHTS:
                    findings.append(f"{name} includes {header}, which is a forward or no part of the product")
                elif part_of(header) != part_of(name) and HEIGHTS[part_of(header)] >= HEIGHTS[part_of(name)]:
                    findings.append(f"{name} includes {header}, which is not below it")
    return findings


def headers_in(file: str) -> list[str]:
    return [line for line in (ROOT / file).read_text().splitlines() if not line.startswith("#")]


def differences_from_the_manual() -> list[str]:
    described = set(re.findall(r"`([\w/]+\.h(?:pp)?)`", (ROOT / "docs/api.md").read_text("utf-8")))
    return [f"{name} must be in both docs/api.md and cmake/public_headers.txt, or in neither"
            for name in described ^ set(headers_in("cmake/public_headers.txt"))]


def includes_that_are_not_installed() -> list[str]:
    listed = headers_in("cmake/public_headers.txt") + headers_in("compat/internal_headers.txt")
    installed = {name: ROOT / name for name in listed}
    installed |= {file.relative_to(ROOT / "compat").as_posix(): file for file in (ROOT / "compat").rglob("*.hpp")}
    return [f"{name} is installed, but includes {header}, which is not"
            for name, file in installed.items() for header in includes_of(file) if header not in installed]


if __name__ == "__main__":
    sys.exit("\n".join(upward_includes() + includes_that_are_not_installed() + differences_from_the_manual()) or 0)
