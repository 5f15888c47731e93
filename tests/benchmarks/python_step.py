"""Prints the microseconds that a step of one sample takes from Python, or a bare exchange of lines.

Arguments: "ours" or "bare", how many to take, and the scenario.
"""

import subprocess
import sys
import time

import hilbench

side, count, scenario = sys.argv[1], int(sys.argv[2]), sys.argv[3]
if side == "ours":
    with hilbench.start(scenario, set={"duration_s": count, "score": None}) as run:
        began = time.perf_counter()
        for _ in range(count):
            run.advance(samples=1)
        seconds = time.perf_counter() - began
        assert round(1000 * run.signals["t"]) == count - 1
else:
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as echo:
        began = time.perf_counter()
        for _ in range(count):
            echo.stdin.write(b"step 1\n")
            echo.stdin.flush()
            echo.stdout.readline()
        seconds = time.perf_counter() - began
print(1e6 * seconds / count)
