"""The example's requirements in each command of `hil`."""

import json
import subprocess
from pathlib import Path

import pytest
from conftest import DEFECTS, EXAMPLE
from junitparser import JUnitXml

import hilbench

REQUIREMENTS = EXAMPLE / "requirements.json"


def hil(*words):
    return subprocess.run(["hil", *words], capture_output=True, encoding="utf-8")


@pytest.mark.parametrize("broken", [None, *DEFECTS])
def test_each_requirement_fails_on_its_own_defect_alone(firmware, broken):
    summary = hilbench.run(REQUIREMENTS, target=firmware(broken))
    assert summary.verdict == ("fail" if broken else "pass")
    for id in DEFECTS:
        assert summary.metrics[f"requirements.{id}.passed"] == (id != broken)
        assert (summary.metrics[f"requirements.{id}.margin"] > 0) == (id != broken)
    report = summary.report.read_bytes()
    assert hil("report", summary.folder).returncode == 0 and summary.report.read_bytes() == report


def test_a_suite_lists_each_id(firmware):
    odd = {"id": "<&\"é", "text": "a < b ]]>", "metric": "samples.sent", "min": 5000}
    Path("short.json").write_text(json.dumps({"extends": str(REQUIREMENTS), "duration_s": 41, "checks": [odd]}))
    suite = hil("test", REQUIREMENTS, "short.json", "--target", firmware("REQ-102"), "--junit", "junit.xml", "--out", "out")
    assert "a requirement failed: REQ-102 at 20" in suite.stdout

    (junit,) = JUnitXml.fromfile("junit.xml")
    cases = {(case.classname, case.name): case for case in junit}
    assert (junit.tests, junit.failures, junit.skipped) == (len(cases), 5, 1) == (11, 5, 1)
    assert cases["hil.requirements", "REQ-101"].is_passed and cases["hil.short", "REQ-104"].is_skipped
    assert cases["hil.short", "REQ-102"].result[0].message.startswith("violated at 20")
    assert odd["text"] in cases["hil.short", odd["id"]].result[0].text

    ids = {entry["id"]: entry for entry in json.loads(Path("out/suite.json").read_bytes())["requirements"]}
    assert ids["REQ-104"]["exercised_by"] == ["requirements"] and ids["REQ-104"]["verdict"] == "inconclusive"
    assert ids["REQ-104"]["worst_margin"] == pytest.approx(10 - 2, abs=0.011)
    assert ids["REQ-101"]["firmware"] == [{"name": "compass", "build": "1.0"}]
    assert ids[odd["id"]]["worst_margin"] == 4100 - 5000


def test_a_baseline_guards_the_margin_of_a_requirement_that_is_unchanged(firmware):
    def against_baseline(target, **settings):
        return hilbench.run(REQUIREMENTS, target=target, baseline="before", set=patient | settings)

    patient = {"requirements.3.within_s": 17.5}
    assert hilbench.run(REQUIREMENTS, target=firmware(), out="before", set=patient)
    assert against_baseline(firmware())
    assert against_baseline(firmware("REQ-104")).reason.endswith("requirements.REQ-104.margin")
    assert against_baseline(firmware(), **{"requirements.3.within_s": 3})
    assert against_baseline(firmware(), requirements=None)


def test_a_search_finds_the_shortest_outage_that_breaks_a_requirement(firmware):
    # The last fix comes at 9.8 s, and the defect drops the flag 1.8 s later. The shortest outages exercise nothing.
    found = hil("search", REQUIREMENTS, "--target", firmware("REQ-101"), "--vary", "faults.1.end_s=10.1:14", "--out", "out")
    result = json.loads(Path("out/search.json").read_text())
    assert result["fails_at"] == pytest.approx(11.6, abs=0.06), found.stdout
    assert "REQ-101" in result["reason"]


def test_a_sweep_takes_the_seed_with_the_least_margin_for_the_worst(firmware):
    only = json.dumps([json.loads(REQUIREMENTS.read_bytes())["requirements"][1]])
    sweep = hil("sweep", REQUIREMENTS, "--target", firmware(), "--seeds", "3", "--set", f"requirements={only}", "--out", "out")
    margins = {seed: hilbench.run(REQUIREMENTS, target=firmware(), seed=seed).metrics["requirements.REQ-102.margin"]
               for seed in (1, 2, 3)}
    assert sweep.returncode == 0 and f"--seed {min(margins, key=margins.get)}" in sweep.stdout
