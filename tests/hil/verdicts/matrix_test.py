"""matrix_test.py HIL PROTOCOL MODE [TRAITS]: each defect of the mock firmware fails for its own reason, and each quirk passes."""

import concurrent.futures
import json
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ALL = {"binary", "text", "custom", "mavlink"}
FLAGS = ALL - {"text"}
CAN_SKIP = ALL - {"binary"}
IN_TEXT = {"text", "custom"}
CLOCKS = {"custom", "mavlink"}
STEPS = {"binary", "custom"}

# Each check is made on every protocol that can carry its metric.
CHECKS = [
    (ALL, "accuracy.position.max", "max", 0.3),
    (ALL, "accuracy.position.rmse", "max", 0.04),
    (ALL, "faults.jump.recovery_s", "max", 0.2),
    (ALL, "estimates.age_s.mean", "max", 0.2),
    (FLAGS, "faults.jump.detection_s", "max", 0.05),
    (FLAGS, "faults.jump.held_share", "min", 0.9),
    (FLAGS, "false_alarms.count", "max", 0),
    (STEPS, "timing.step_us.max", "max", 2000),
    ({"binary"}, "consistency.nees_within_bounds", "min", 1),
    ({"binary"}, "consistency.nis_within_bounds", "min", 1),
]
JUMP = {"name": "jump", "type": "gnss_jump", "sensor": "gnss", "offset": [5, 0, 0],
        "start_s": 1, "duration_s": 0.4, "period_s": 2.5}
SCENARIO = {
    "rate_hz": 100, "duration_s": 6, "score": {"from_s": 0.8, "recovery_band": 0.1},
    "plant": {"type": "vehicle", "motion": "multirotor", "origin": {"latitude_deg": 0, "longitude_deg": 10},
              "waypoints": [{"time_s": 0, "position": [0, 0, 0]}, {"time_s": 7, "position": [10, 20, 3]}]},
    "sensors": [{"name": "gyro", "type": "gyroscope", "R": 1e-6}, {"name": "accel", "type": "accelerometer", "R": 1e-4},
                {"name": "gnss", "type": "gnss", "R": 1e-4}],
    "estimator": {"type": "external", "outputs": ["position"]},
    "faults": [JUMP],
    "link": {"connect_timeout_s": 30,
             "send": [{"text": "{t:d}," + ",".join(f"{{gnss.{i}:.5f}}" for i in range(6)) + "\n", "units": {"t": "ms"}}],
             "receive": [{"text": "EST,{t},{east},{north},{up},{health},{step_us}\n", "units": {"t": "ms"}}]},
}
UNSTAMPED = 'link.receive=[{"text": "EST,{east},{north},{up},{health},{step_us}\\n"}]'
BY_SEQUENCE = 'link.receive=[{"text": "EST,{seq},{east},{north},{up},{health},{step_us}\\n"}]'
HALF_RATE, FULL_RATE = "estimator.rate_hz=50", "estimator.rate_hz=100"
ONLY_LOOSE = 'checks=[{"metric": "accuracy.position.max", "max": 100}]'
LASTING = 'faults.1={"type": "bias", "sensor": "gyro", "value": 0.01}'
# A setting that starts with a minus leaves that check out. No age can be measured by a clock of the firmware's own.
OWN_CLOCK = "-estimates.age_s.mean"


class Row(NamedTuple):
    traits: str
    protocols: set
    verdict: str = "pass"
    reason: str = ""
    settings: tuple = ()


def fails(traits, protocols, reason, *settings):
    return Row(traits, protocols, "fail", reason, settings)


def cannot_pass(traits, protocols, reason, *settings):
    return Row(traits, protocols, "inconclusive", reason, settings)


def passes(traits, protocols, *settings):
    return Row(traits, protocols, settings=settings)


DEFECTS = [
    fails("is_biased", ALL, "accuracy.position.rmse"),
    fails("has_one_spike", ALL, "accuracy.position.max"),
    fails("uses_old_fixes=10", ALL, "accuracy.position.rmse"),
    fails("uses_old_fixes=10 has_clock_offset=100", CLOCKS, "accuracy.position.rmse", OWN_CLOCK),
    fails("gives_nan", ALL, "samples.invalid", "checks=[]"),
    *(fails(f"prints_{word}", IN_TEXT, "samples.invalid", "checks=[]") for word in ("ovf", "1.#INF", "?", "nothing", "ERR")),
    fails("freezes", ALL, "samples.longest_freeze_s", "checks=[]"),
    cannot_pass("ignores_its_sensors", ALL, "stood still", ONLY_LOOSE),
    fails("falls_silent", CAN_SKIP, "samples.longest_silence_s", FULL_RATE),
    fails("answers_every=3", ALL, "samples.lost", HALF_RATE),
    fails("answers_every=2", ALL, "samples.lost", "estimator.rate_hz=90"),
    fails("answers_every=2 says_it_twice restamps_the_copy", {"custom"}, "samples.lost", FULL_RATE),
    fails("holds_back=40", CAN_SKIP, "estimates.age_s.mean", FULL_RATE),
    cannot_pass("gives_no_stamp uses_old_fixes=40", {"custom"}, "delay cannot be checked", UNSTAMPED,
                'checks=[{"metric": "estimates.age_s.max", "max": 0.3}]'),
    fails("reboots", CLOCKS, "link.resets", OWN_CLOCK),
    fails("repeats_its_stamp", CLOCKS, "samples.longest_silence_s"),

    fails("misses_an_episode", FLAGS, "faults.jump.detection_s"),
    fails("flags_late", FLAGS, "faults.jump.detection_s"),
    fails("always_flags", FLAGS, "faults.jump.detection_s"),
    fails("flags_at_random", FLAGS, "faults.jump.detection_s"),
    fails("holds_its_flag=99", FLAGS, "false_alarms.count"),
    fails("drops_its_flag", FLAGS, "faults.jump.held_share"),
    fails("flags_another_too", FLAGS, "false_alarms.count"),
    fails("raises_false_alarms", FLAGS, "false_alarms.count", LASTING),
    fails("relapses", ALL, "faults.jump.recovery_s"),
    fails("never_recovers", ALL, "faults.jump.recovery_s"),

    fails("has_a_slow_step", STEPS, "timing.step_us.max"),
    fails("hides_slow_steps", STEPS, "timing.step_us.max"),
    cannot_pass("has_a_dead_step_clock", STEPS, "never ticked"),
    cannot_pass("stops_its_step_clock", STEPS, "clock stopped"),

    fails("scales_its_covariance=0.1", {"binary"}, "consistency.nees_within_bounds"),
    fails("scales_its_covariance=-1", {"binary"}, "consistency.negative_variances", "checks=[]"),
    fails("gives_one_covariance", {"binary"}, "consistency.nees_within_bounds"),
    fails("has_singular_covariances", {"binary"}, "consistency.nees_within_bounds"),
    fails("gives_one_nis", {"binary"}, "consistency.nis_within_bounds"),
    cannot_pass("has_a_constant_nis", {"binary"}, "NIS never changed"),

    fails("drifts_locally", {"mavlink"}, "accuracy.position.max"),
    fails("has_a_wrong_latitude", {"mavlink"}, "link.position_disagreement_m"),
    fails("moves_origin_in_silence", {"mavlink"}, "link.position_disagreement_m"),
    fails("is_a_board lies_on_a_desk", {"mavlink"}, "estimates.ignore_motion", ONLY_LOOSE),
    fails("is_ardupilot lies_on_a_desk", {"mavlink"}, "estimates.ignore_motion", ONLY_LOOSE),
]

QUIRKS = [
    passes("", ALL),
    passes("chatters", ALL - {"mavlink"}),
    passes("says_it_twice", CAN_SKIP),
    passes("answers_every=2", ALL, HALF_RATE),
    passes("answers_every=5 has_phase=3", CAN_SKIP, "estimator.rate_hz=20"),
    passes("answers_every=5 has_phase=3 has_clock_offset=100", CLOCKS, "estimator.rate_hz=20", OWN_CLOCK),
    passes("holds_back=10", CAN_SKIP, FULL_RATE),
    passes("holds_back=60", CAN_SKIP, FULL_RATE, "-estimates.age_s.mean"),
    passes("boots_late=0.6", CLOCKS, OWN_CLOCK),
    passes("boots_late=0.1", CLOCKS, OWN_CLOCK),
    passes("has_clock_rate=0.97", CLOCKS, OWN_CLOCK),
    passes("has_clock_rate=1.03 has_clock_offset=100", CLOCKS, OWN_CLOCK),
    passes("has_clock_bits=16 has_clock_offset=62", {"custom"}, OWN_CLOCK),
    passes("has_clock_bits=24 has_clock_offset=16775", {"custom"}, OWN_CLOCK),
    passes("has_clock_bits=32 has_clock_offset=4294964", CLOCKS, OWN_CLOCK),
    passes("has_clock_bits=32 has_clock_offset=-0.1", {"custom"}, OWN_CLOCK),
    passes("has_clock_offset=100 has_clock_jitter=0.003", {"custom"}, OWN_CLOCK),
    passes("has_clock_bits=8 counts_samples", {"custom"}, BY_SEQUENCE),
    passes("holds_its_flag=1", FLAGS),
    passes("has_one_blip", ALL, "-consistency.nees_within_bounds"),
    passes("has_a_coarse_step_clock", STEPS),
    passes("gives_covariance_every=5", {"binary"}),
    passes("moves_origin", {"mavlink"}),
    passes("projects_on_a_sphere", {"mavlink"}),
    passes("is_a_board", {"mavlink"}),
]

# A sweep tests the consistency unasked.
SWEEPS = [
    passes("", {"binary"}),
    passes("gives_covariance_every=5", {"binary"}),
    fails("scales_its_covariance=-1", {"binary"}, "runs failed"),
    fails("scales_its_covariance=0.1", {"binary"}, "inconsistent"),
    fails("gives_one_covariance", {"binary"}, "consistency.nees cannot be judged"),
    cannot_pass("has_singular_covariances", {"binary"}, "consistency.nees cannot be judged"),
    cannot_pass("has_a_constant_nis", {"binary"}, "NIS never changed"),
]


def summary_of(row, hil, protocol, mode):
    checks = [{"metric": metric, limit: value} for protocols, metric, limit, value in CHECKS
              if protocol in protocols and f"-{metric}" not in row.settings]
    settings = [FULL_RATE] * (protocol == "mavlink") + [one for one in row.settings if not one.startswith("-")]
    firmware = shlex.join([sys.executable, str(Path(__file__).with_name("mock_firmware.py")), protocol, *row.traits.split()])
    command, result = ["run", "--mode", mode], "summary.json"
    if mode == "sweep":
        command, result = ["sweep", "--seeds", "8", "--jobs", "1", "--set=faults=[]", "--set=checks=[]"], "sweep.json"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "s.json").write_text(json.dumps(SCENARIO | {"checks": checks}), "utf-8")
        done = subprocess.run([hil, *command, "--out", "run", "--protocol", protocol, "--target", f"exec:{firmware}",
                               *(f"--set={one}" for one in settings), "s.json"],
                              cwd=folder, capture_output=True, text=True, timeout=60)
        assert Path(folder, "run", result).exists(), done.stderr
        return json.loads(Path(folder, "run", result).read_text("utf-8")), done.stdout + done.stderr


def is_right(row, summary):
    return summary["verdict"] == row.verdict and row.reason in summary.get("reason", "")


def may_have_been_held_up(summary, protocol):
    # A clock is fitted to the arrivals, which a busy host delays in either mode.
    return protocol in CLOCKS or summary.get("timing", {}).get("misses", {}).get("host", 0) > 0


def main(hil, protocol, mode, only=None):
    rows = [row for row in (SWEEPS if mode == "sweep" else DEFECTS + QUIRKS)
            if protocol in row.protocols and only in (None, row.traits)]
    # The runs mostly sleep, so many go at once. One that the host held up is repeated by itself.
    with concurrent.futures.ThreadPoolExecutor(8) as pool:
        results = list(pool.map(lambda row: summary_of(row, hil, protocol, mode), rows))
    wrong = 0
    for row, (summary, text) in zip(rows, results):
        for _ in range(2):
            if not is_right(row, summary) and may_have_been_held_up(summary, protocol):
                print(f"{row.traits} is repeated after: {summary.get('reason')}")
                summary, text = summary_of(row, hil, protocol, mode)
        if not is_right(row, summary):
            wrong += 1
            print(f"{row.traits or 'The sound firmware'} should give {row.verdict} {row.reason}\n{text}")
    print(f"{len(rows) - wrong} of {len(rows)} verdicts are right")
    return wrong > 0 or not rows


if __name__ == "__main__":
    sys.exit(main(str(Path(sys.argv[1]).resolve()), *sys.argv[2:]))
