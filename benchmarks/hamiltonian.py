"""Hamiltonian cycles beyond the challenge set, and the time that a whole process takes."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import hcp
from benchmarks.harness import Records, arguments, print_table, summary

_SAMPLE = Path(__file__).parents[1] / "datasets" / "fhcp_001.hcp"
_GENERATED = {
    "Knight's graph, 100×100": ("knight", {"rows": 100, "columns": 100}),
    "Random cubic, 10,000 vertices": ("regular", {"n": 10_000, "degree": 3}),
    "G(2000, 0.5)": ("gnp", {"n": 2000, "p": 0.5}),
}


def process_seconds(words, runs, **environment):
    """The median wall time of a command."""
    times = []
    for _ in range(runs):
        started = time.perf_counter()
        command = [sys.executable, "-m", "hcp", *words]
        subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)
        times.append(time.perf_counter() - started)
    return sorted(times)[runs // 2]


def main():
    args = arguments(__doc__, seconds=60).parse_args()
    records = Records("hamiltonian", args.run)

    def run(graph):
        return summary(hcp.hamiltonian_cycle(graph, time_limit=args.seconds, threads=2))

    graphs = {path.stem: path for path in sorted((args.data / "tsplib" / "hcp").glob("*.hcp"))}
    graphs |= {name: hcp.generate(kind, **sizes) for name, (kind, sizes) in _GENERATED.items()}
    runs = {name: records.measure(name, run, graph) for name, graph in graphs.items()}
    rows = [[name, r["status"], r["method"], f"{r['seconds']:.2f}"] for name, r in runs.items()]
    print_table(["Graph", "Status", "Method", "Seconds"], rows)

    with tempfile.TemporaryDirectory() as cache:
        commands = {
            "`hcp --help`": (["--help"], 9),
            "`hcp solve`, first run": (["solve", _SAMPLE], 1),
            "`hcp solve`, later runs": (["solve", _SAMPLE], 9),
        }
        rows = [
            [name, f"{records.measure(name, process_seconds, *how, NUMBA_CACHE_DIR=cache):.2f}"]
            for name, how in commands.items()
        ]
    print_table(["Whole process", "Seconds"], rows)


if __name__ == "__main__":
    main()
