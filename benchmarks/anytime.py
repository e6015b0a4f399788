"""`hcp longest` on graphs too large to prove: the streaming paper's, and New York's roads."""

import json
from statistics import mean

import hcp
from benchmarks.harness import Records, arguments, print_table, run_hcp, summary

#: The most vertices on a path, as a mean, that any algorithm has in the streaming paper's Table 1.
PUBLISHED = {"chain": 15_062, "preferential-attachment": 16_000, "hyperbolic": 15_998}
HEURISTICS = "warnsdorf", "pohl-warnsdorf", "pongracz", "random-dfs"


def sparse_set(records, seeds, seconds):
    def run(family, seed):
        graph = hcp.generate(family, n=16_000, seed=seed)
        return summary(hcp.longest_path(graph, time_limit=seconds))

    rows = []
    for family, published in PUBLISHED.items():
        runs = [records.measure(f"{family} {seed}", run, family, seed) for seed in range(seeds)]
        sizes = [run["weight"] + 1 for run in runs]
        proved = sum(run["status"] == "solved" for run in runs)
        slowest = f"{max(run['seconds'] for run in runs):.1f}"
        rows.append([family, f"{published:,}", f"{mean(sizes):,.0f}", proved, slowest])
    print_table(["Graphs", "Best in the paper", f"Mean of {seeds}", "Proved", "Slowest (s)"], rows)


def new_york(records, path, seconds, methods):
    def run(method):
        output, usage = run_hcp(
            "longest", path, "--json", "--time-limit", seconds, "--method", method
        )
        record = json.loads(output)
        return [record["weight"], record["bound"], record["seconds"], usage["peak_bytes"] / 1e6]

    runs = {method: records.measure(f"new york {method}", run, method) for method in methods}
    rows = [[f"`{method}`", *(f"{value:,.0f}" for value in run)] for method, run in runs.items()]
    print_table(["New York", "Weight", "Bound", "Seconds", "Peak memory (MB)"], rows)


def main():
    parser = arguments(__doc__, seconds=60)
    parser.add_argument("--sparse-seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--methods", nargs="*", default=["auto", *HEURISTICS])
    args = parser.parse_args()
    records = Records("anytime", args.run)
    # First, since a child's peak memory starts from its parent's.
    new_york(records, args.data / "networks" / "new-york.gr.gz", args.seconds, args.methods)
    sparse_set(records, args.seeds, args.sparse_seconds)


if __name__ == "__main__":
    main()
