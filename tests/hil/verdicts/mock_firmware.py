"""mock_firmware.py PROTOCOL TRAIT...: firmware whose estimate is its last fix, at 100 samples a second.

With no traits it is sound: it takes a jump of 5 m out of the fixes, and flags the receiver meanwhile.
A trait is a name, or NAME=NUMBER. matrix_test.py says which are defects and which are harmless.
"""

import collections
import dataclasses
import math
import random
import sys

from mock_wires import SERVERS

JUMP_M, VARIANCE = 5, 1e-4
ACCELEROMETER, RECEIVER = 2, 4  # Health flags.
WORDS = {"prints_ovf": "ovf", "prints_1.#INF": "1.#INF", "prints_?": "?", "prints_nothing": "", "prints_ERR": "ERR"}


@dataclasses.dataclass
class Estimate:
    seq: int
    stamp_ms: int
    position: list
    health: int
    step_us: int | None
    variance: float | None
    nis: float | None
    word: str | None
    chatter: str


class Firmware:
    def __init__(self, traits):
        self.traits = {name: float(value or 1) for name, _, value in (trait.partition("=") for trait in traits)}
        self.noise = random.Random(1)
        self.fixes, self.outbox = [], collections.deque()
        self.last_east, self.has_jumped, self.jumps = None, False, 0
        self.began_s = self.ended_s = -math.inf  # Of the last jump.
        self.time_s, self.is_mute = 0, False

    def has(self, trait):
        return self.traits.get(trait, 0)

    def during(self, trait, start_s, end_s):
        return self.has(trait) and start_s <= self.time_s < end_s

    def step(self, seq, fix, velocity):
        """Gives the estimates to send now."""
        self.time_s = seq / 100
        self.follow_jumps(fix[0], velocity[0])
        self.fixes.append([fix[0] - JUMP_M * self.has_jumped, *fix[1:]])
        self.is_mute = self.during("falls_silent", 4.5, 5) or self.time_s < self.has("boots_late")
        every = self.has("answers_every") or 1
        if self.is_mute or seq % every != self.has("has_phase"):
            return []
        word = next((word for trait, word in WORDS.items() if self.during(trait, 5, 5.03)), None)
        chatter = "battery ok, 12 V\n" if self.has("chatters") and seq % 50 == 7 else ""
        self.outbox.append(Estimate(seq, self.stamp_ms(seq), self.position(seq), self.health(seq), self.step_us(seq),
                                    self.variance(seq), self.nis(seq), word, chatter))
        if len(self.outbox) <= self.has("holds_back"):
            return []
        estimate = self.outbox.popleft()
        copy = dataclasses.replace(estimate, stamp_ms=estimate.stamp_ms + int(self.has("restamps_the_copy")))
        return [estimate, copy] if self.has("says_it_twice") else [estimate]

    def follow_jumps(self, east, speed):
        if self.last_east is not None and abs(east - self.last_east - speed / 100) > JUMP_M / 2:
            self.has_jumped = not self.has_jumped
            self.jumps += self.has_jumped
            setattr(self, "began_s" if self.has_jumped else "ended_s", self.time_s)
        self.last_east = east

    def position(self, seq):
        if self.has("ignores_its_sensors"):
            return [0, 0, 0]
        if self.has("lies_on_a_desk"):
            return [self.noise.gauss(0, 0.3) for _ in range(3)]
        if self.during("gives_nan", 5, 5.01):
            return [math.nan] * 3
        age = seq - 450 if self.during("freezes", 4.5, 5) else int(self.has("uses_old_fixes"))
        east, north, up = self.fixes[max(len(self.fixes) - 1 - age, 0)]
        since_s = self.time_s - self.ended_s
        north += (0.5 * self.has("is_biased") + 5 * self.during("has_one_spike", 5, 5.01)
                  + 0.2 * (self.has("relapses") and 1 <= since_s < 1.2)
                  + 0.2 * (self.has("has_one_blip") and 1 <= since_s < 1.005)
                  + 0.2 * (self.has("never_recovers") and self.jumps > 0))
        return [east, north, up]

    def health(self, seq):
        age_s = self.time_s - self.began_s
        flags = self.has_jumped or self.time_s < self.ended_s + self.has("holds_its_flag")
        if (self.has("misses_an_episode") and self.jumps == 2 or self.has("flags_late") and age_s < 0.2
                or self.has("drops_its_flag") and age_s > 0.1):
            flags = False
        if self.has("always_flags") or self.has("flags_at_random") and seq % 3 == 0:
            flags = True
        is_false = self.has("flags_another_too") and self.has_jumped or self.during("raises_false_alarms", 5, 5.1)
        return RECEIVER * bool(flags) + ACCELEROMETER * bool(is_false)

    def clock_s(self, seq):
        time_s = seq / 100
        if self.has("reboots") and time_s >= 5:
            return time_s - 5
        return time_s * (self.has("has_clock_rate") or 1) + self.has("has_clock_offset") - self.has("boots_late")

    def stamp_ms(self, seq):
        stamp = round(1000 * self.clock_s(450 if self.during("repeats_its_stamp", 4.5, 5) else seq))
        stamp = seq if self.has("counts_samples") else stamp + round(1000 * self.has("has_clock_jitter") * math.sin(2 * seq))
        return stamp % 2**int(self.has("has_clock_bits")) if self.has("has_clock_bits") else stamp

    def step_us(self, seq):
        if self.has("has_a_dead_step_clock") or self.during("stops_its_step_clock", 2, 9):
            return 0
        if self.has("has_a_coarse_step_clock"):
            return 1000 * (seq % 9 == 0)
        if self.has("hides_slow_steps") and seq % 2:
            return None
        return 30_000 if self.during("has_a_slow_step", 5, 5.01) else 120

    def variance(self, seq):
        if self.has("gives_one_covariance"):
            return 1000 * VARIANCE if seq == 300 else None
        if self.has("has_singular_covariances") and seq % 2:
            return 0
        if seq % (self.has("gives_covariance_every") or 1):
            return None
        return VARIANCE * (self.has("scales_its_covariance") or 1)

    def nis(self, seq):
        if self.has("gives_one_nis"):
            return 1 if seq == 300 else None
        return 1 if self.has("has_a_constant_nis") else self.noise.gauss(0, 1) ** 2


if __name__ == "__main__":
    SERVERS[sys.argv[1]](Firmware(sys.argv[2:]))
