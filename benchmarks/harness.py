"""What the benchmarks share: arguments, resumable records and Markdown tables."""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

RESULTS = Path(__file__).parent / "results"


def arguments(description, seconds):
    """A parser with the data folder, the time limit and the name of the run."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder of public data sets")
    parser.add_argument("--seconds", type=float, default=seconds, help="limit for each instance")
    parser.add_argument("--run", default="main", help="a run of the same name is resumed")
    return parser


class Records:
    """Measurements by key, appended to a file so that a stopped run goes on where it was."""

    def __init__(self, benchmark, run):
        RESULTS.mkdir(exist_ok=True)
        self.path = RESULTS / f"{benchmark}-{run}.jsonl"
        lines = self.path.read_text().splitlines() if self.path.exists() else []
        self.done = dict(json.loads(line) for line in lines)

    def measure(self, key, function, *args, **kwargs):
        """The record stored under `key`, or else the one that `function` now returns."""
        if key not in self.done:
            self.done[key] = function(*args, **kwargs)
            with self.path.open("a") as file:
                print(json.dumps([key, self.done[key]]), file=file)
        return self.done[key]


def run_hcp(*words):
    """Run a command; return its output, its CPU time and its peak memory.

    A child's peak memory starts from its parent's, so import nothing large before this.
    """
    command = [sys.executable, "-m", "hcp", *map(str, words)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"failed: {' '.join(command)}")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return output, {"cpu_seconds": usage.ru_utime + usage.ru_stime, "peak_bytes": peak}


def summary(result):
    """A result's record, without its vertices."""
    return {key: value for key, value in result.to_dict().items() if key != "vertices"}


def print_table(header, rows):
    print("| " + " | ".join(header) + " |")
    print("|" + "---|" * len(header))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |")
    print()
