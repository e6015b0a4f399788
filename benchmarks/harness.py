"""What the benchmarks share: arguments, resumable records and Markdown tables."""

import argparse
import json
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


def summary(result):
    """A result's record, without its vertices."""
    return {key: value for key, value in result.to_dict().items() if key != "vertices"}


def print_table(header, rows):
    print("| " + " | ".join(header) + " |")
    print("|" + "---|" * len(header))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |")
    print()
