"""`hcp stream` on the streaming paper's sparse set, and its memory as the edges grow tenfold.

python -m benchmarks.streaming DATA    # the graphs are generated, so DATA is not read
"""

import json
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from benchmarks.harness import Records, arguments, print_table, run_hcp

#: The mean number of vertices on the paths of variant 2/4/3, from the paper's Table 1.
PUBLISHED = {"chain": 15_062, "preferential-attachment": 14_060, "hyperbolic": 14_646}

SPARSE_VERTICES = 16_000  # the generators' defaults give the paper's degree of 14
MEMORY_VERTICES = 50_000
MEMORY_DEGREES = 10, 100


def streamed(recipe, *options):
    with TemporaryDirectory() as folder:
        file = Path(folder) / "graph.edges"
        run_hcp("generate", *recipe, "--shuffle", "-o", file)
        output, usage = run_hcp("stream", file, "--json", "--quiet", *options)
        size = file.stat().st_size
    record = json.loads(output)
    return {
        "vertices": len(record["vertices"]),
        "seconds": record["seconds"],
        **usage,
        "file_bytes": size,
    }


def lengths(records, seeds, seconds):
    rows = []
    for family, published in PUBLISHED.items():
        runs = [
            records.measure(
                f"{family} {seed}",
                streamed,
                [family, "-n", SPARSE_VERTICES, "--seed", seed],
                *["--seed", seed, "--time-limit", seconds],
            )
            for seed in range(seeds)
        ]
        ours = mean(run["vertices"] for run in runs)
        slowest = (f"{max(run[key] for run in runs):.1f}" for key in ("seconds", "cpu_seconds"))
        rows.append(
            [family, f"{published:,}", f"{ours:,.0f}", f"{ours / published - 1:+.1%}", *slowest]
        )
    header = ["Graphs", "Paper", f"Mean of {seeds}", "Difference", "Slowest, s", "Most CPU, s"]
    print_table(header, rows)


def memory(records):
    rows, first = [], None
    for degree in MEMORY_DEGREES:
        recipe = ["gnp", "-n", MEMORY_VERTICES, "-p", degree / MEMORY_VERTICES]
        run = records.measure(f"memory {degree}", streamed, recipe, "--starts", 100, "--passes", 1)
        first = first or run["peak_bytes"]
        sizes = (f"{run[key] / 1e6:.1f}" for key in ("file_bytes", "peak_bytes"))
        growth = f"{run['peak_bytes'] / first - 1:+.1%}"
        rows.append([f"{MEMORY_VERTICES:,}", f"{MEMORY_VERTICES * degree // 2:,}", *sizes, growth])
    print_table(["Vertices", "Edges, about", "File, MB", "Peak memory, MB", "Growth"], rows)


def main():
    parser = arguments(__doc__.splitlines()[0], seconds=float("inf"))
    parser.add_argument("--seeds", type=int, default=5, help="graphs of each family")
    options = parser.parse_args()
    records = Records("streaming", options.run)
    streamed(["hyperbolic"])  # compiling would count towards the memory and the CPU time
    lengths(records, options.seeds, options.seconds)
    memory(records)


if __name__ == "__main__":
    main()
