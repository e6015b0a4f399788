"""Whether runs repeat: each instance is solved on a quiet machine, and again beside busy processes.

The exit code is 1 if any two results differ in anything but their seconds.
"""

import csv
import os
import subprocess
import sys
from collections import Counter
from contextlib import ExitStack
from functools import partial

import hcp
from benchmarks.harness import Records, arguments, print_table

TOURS = ["att48", "gr96", "ch150", "d198", "a280", "lin318", "pcb442", "att532", "rat783"]
TOURS += ["pr1002", "pcb3038", "usa13509"]
DIRECTED_TOURS = "ft70", "ftv170", "rbg323"


def questions(data):
    """Yield the group, the file and the function of each of 50 instances."""
    for number in range(50, 1001, 50):
        yield "Challenge graphs", data / f"fhcp/graph{number}.hcp", hcp.hamiltonian_cycle
    with (data / "longest-wide/index.csv").open() as index:
        for row in [row for row in csv.DictReader(index) if row["source"]][:15]:
            solve = partial(hcp.longest_path, source=int(row["source"]), target=int(row["target"]))
            yield "Longest paths", data / "longest-wide" / row["file"], solve
    for name in TOURS:
        yield "Tours", data / f"tsplib/tsp/{name}.tsp", hcp.tsp
    for name in DIRECTED_TOURS:
        yield "Tours", data / f"tsplib/atsp/{name}.atsp", hcp.tsp


def main():
    parser = arguments(__doc__, seconds=1.5)
    parser.add_argument("--threads", type=int, default=1)
    args = parser.parse_args()
    records, asked = Records("repeating", f"{args.run}-{args.threads}"), list(questions(args.data))

    def run(file, solve):
        options = {"work_limit": args.seconds, "memory_limit": "4G", "threads": args.threads}
        return solve(hcp.read(file), **options).to_dict()

    def run_all(load):
        return [records.measure(f"{load} {file.name}", run, file, how) for _, file, how in asked]

    quiet = run_all("quiet")
    with ExitStack() as stack:
        for _ in range(os.cpu_count() + 1):
            child = stack.enter_context(subprocess.Popen([sys.executable, "-c", "while 1: pass"]))
            stack.callback(child.kill)
        busy = run_all("busy")
    groups = {group: Counter() for group, _, _ in asked}
    for (group, _, _), one, other in zip(asked, quiet, busy, strict=True):
        groups[group].update(
            runs=1,
            proved=one["status"] == "solved",
            equal=one | {"seconds": 0} == other | {"seconds": 0},
            quiet=one["seconds"],
            busy=other["seconds"],
        )
    keys = "runs", "proved", "equal", "quiet", "busy"
    rows = [[group, *(round(counts[key]) for key in keys)] for group, counts in groups.items()]
    print_table(["Instances", "Runs", "Solved", "Equal", "Quiet (s)", "Busy (s)"], rows)
    sys.exit(any(counts["equal"] < counts["runs"] for counts in groups.values()))


if __name__ == "__main__":
    main()
