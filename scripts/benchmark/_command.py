"""Runs `techtext` in a process of its own, and measures it."""

from pathlib import Path
from typing import NamedTuple

from scripts.runner import in_new_process

# A small process in between, since on Linux a child's peak memory starts at its parent's.
_MEASURE = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run([sys.executable, "-m", "spacy_techtext", *sys.argv[1:]], stdout=subprocess.DEVNULL, check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, peak_bytes)
"""


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: int


def run_command(*arguments: str | Path) -> Run:
    seconds, cpu_seconds, peak_bytes = in_new_process(_MEASURE, *map(str, arguments))
    return Run(seconds, cpu_seconds, round(peak_bytes / 1e6))
