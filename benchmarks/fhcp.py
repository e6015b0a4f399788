"""The FHCP Challenge Set, one graph at a time: counts by family, and the graphs left unsolved."""

import csv
from collections import defaultdict
from dataclasses import replace

import numpy as np

import hcp
from benchmarks.harness import Records, arguments, print_table, summary


def relabelled(graph, seed):
    rng = np.random.default_rng(seed)
    return replace(graph, edges=rng.permutation(graph.n)[rng.permutation(graph.edges)])


def main():
    parser = arguments(__doc__, seconds=60)
    parser.add_argument("--classes", default="narrow,wide,open")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--every", type=int, default=1, help="take every so many graphs")
    parser.add_argument("--only", nargs="+", metavar="NUMBER", help="just these graphs")
    parser.add_argument("--relabel", type=int, help="shuffle vertices and edges with this seed")
    args = parser.parse_args()
    with (args.data / "fhcp-index.csv").open() as file:
        rows = list(csv.DictReader(file))[args.every - 1 :: args.every]
    rows = [row for row in rows if not args.only or row["file"][5:-4] in args.only]
    records = Records("fhcp", f"{args.run}-{args.method}-{args.relabel}")

    def run(row):
        graph = hcp.read(args.data / "fhcp" / row["file"])
        if args.relabel is not None:
            graph = relabelled(graph, args.relabel)
        options = {"method": args.method, "time_limit": args.seconds, "threads": args.threads}
        return summary(hcp.hamiltonian_cycle(graph, **options))

    times, unsolved = defaultdict(list), []
    for row in rows:
        if row["class"] in args.classes.split(","):
            record = records.measure(row["file"], run, row)
            assert record["status"] != "infeasible", f"{row['file']} is Hamiltonian"
            seconds = record["seconds"] if record["status"] == "solved" else np.inf
            unsolved += [record["instance"]] * (seconds == np.inf)
            for group in (row["family"], f"all {row['class']}", "all"):
                times[group].append(seconds)
    table = []
    for group in sorted(times, key=lambda name: (name.startswith("all"), name == "all", name)):
        solved = [seconds for seconds in times[group] if seconds < np.inf]
        counts = [sum(seconds < limit for seconds in solved) for limit in (1, 10, args.seconds)]
        spent = f"{max(solved, default=0):.2f}", f"{sum(solved):.1f}"
        table.append([group, len(times[group]), *counts, *spent])
    header = ["Family", "Graphs", "1 s", "10 s", f"{args.seconds:g} s", "Slowest (s)", "Total (s)"]
    print_table(header, table)
    print("Unsolved:", ", ".join(unsolved) or "none")


if __name__ == "__main__":
    main()
