"""Longest paths with free ends: divisor graphs, chains of words and numbers, and a large DAG."""

import json
import tempfile
import time
from pathlib import Path

from benchmarks.harness import Records, arguments, print_table, run_hcp

FILES = [
    *(f"longest-wide/divisor{n}.col" for n in (100, 200, 1000)),
    *(f"directed/{name}.gr" for name in ("pokemon70", "digits90", "movies")),
]
DAG_VERTICES, DAG_ARCS = 200_000, 1_000_000


def longest(path, seconds):
    started = time.perf_counter()
    output, _ = run_hcp("longest", path, "--json", "-q", "--time-limit", seconds)
    whole, record = time.perf_counter() - started, json.loads(output)
    return [record["status"], len(record["vertices"]), f"{record['seconds']:.2f}", f"{whole:.2f}"]


def random_dag(seconds):
    import numpy as np

    rng = np.random.default_rng(0)
    arcs = np.sort(rng.integers(DAG_VERTICES, size=(DAG_ARCS, 2)))
    lines = np.column_stack(
        (rng.permutation(DAG_VERTICES)[arcs] + 1, rng.integers(1, 99, DAG_ARCS))
    )
    with tempfile.TemporaryDirectory() as folder:
        path, header = Path(folder) / "dag.gr", f"p sp {DAG_VERTICES} {DAG_ARCS}"
        np.savetxt(path, lines, "a %d %d %d", header=header, comments="")
        return longest(path, seconds)


def main():
    args = arguments(__doc__, seconds=60).parse_args()
    records = Records("free-ends", args.run)
    rows = [
        [file, *records.measure(file, longest, args.data / file, args.seconds)] for file in FILES
    ]
    rows.append(["A DAG of a million arcs", *records.measure("dag", random_dag, args.seconds)])
    print_table(["Graph", "Status", "Vertices", "Seconds", "As a whole process"], rows)


if __name__ == "__main__":
    main()
