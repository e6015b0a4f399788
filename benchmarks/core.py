"""The core alone: threads, large mazes, growth on long graphs, raw speed, and all pairs."""

import itertools
import json
import subprocess
import sys
import time
from statistics import median

import hcp
from benchmarks.harness import Records, arguments, print_table, summary
from hcp.solvers.narrow import shrink
from lpdp import Instance, Limits
from lpdp.base.threads import team
from lpdp.planning.planner import plan
from lpdp.solver import build_tables
from lpdp.tables.hierarchy import constraints_of
from lpdp.tables.rows import ORIGIN_BYTES, ROW_BYTES
from lpdp.tables.schedule import schedule_of
from lpdp.tables.sweep import COUNT, PAIRS
from lpdp.tables.values import Values

_GROWTH = """
import json, resource, sys, hcp
hcp.hamiltonian_cycle(hcp.generate("petersen", n=999, k=2), method="lpdp")
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
result = hcp.hamiltonian_cycle(hcp.generate("petersen", n=int(sys.argv[1]), k=2), method="lpdp")
after = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps([result.status, result.seconds, (after - before) / 1024]))
"""


def longest(graph, source, target, **options):
    result = hcp.longest_path(graph, source, target, method="lpdp", **options)
    return summary(result) | {"path": hash(tuple(result.vertices or ()))}


def hard_instances(data):
    folder = data / "longest-path"
    yield "road-500b", hcp.read(folder / "road-500b.gr"), 499, 282
    yield "delaunay-150a", hcp.read(folder / "delaunay-150a.gr"), 23, 57
    for size, seed in ((120, 0), (130, 1)):
        maze = hcp.generate("maze", size=size, obstacles=0.3, seed=seed)
        yield f"maze {size}×{size}, seed {seed}", maze, maze.labels[0], maze.labels[-1]


def threads(args, records):
    hcp.longest_path(hcp.generate("delaunay", n=120), 1, 2, method="lpdp")  # imports modules
    rows = []
    for name, *query in hard_instances(args.data):
        runs = [
            records.measure(f"{name} {n} {i}", longest, *query, threads=n, time_limit=args.seconds)
            for i in range(args.repeats)
            for n in (1, 2)
        ]
        same = {(run["status"], run["path"]) for run in runs} == {("solved", runs[0]["path"])}
        one, two = (median(run["seconds"] for run in runs[first::2]) for first in (0, 1))
        rows.append([name, f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}", same])
    print_table(["Instance", "1 thread (s)", "2 threads (s)", "Speed-up", "Same path"], rows)


def mazes(args, records):
    rows = []
    for seed in range(5):
        maze = hcp.generate("maze", size=80, obstacles=0.3, seed=seed)
        query = maze, maze.labels[0], maze.labels[-1]
        run = records.measure(f"maze 80 {seed}", longest, *query, time_limit=args.seconds)
        rows.append([seed, run["status"], run["weight"], f"{run['seconds']:.2f}"])
    print_table(["80×80 maze, seed", "Status", "Length", "Seconds"], rows)


def growth(args, records):
    """Run this part first: a child's peak memory starts from its parent's."""

    def run(n):
        return json.loads(subprocess.check_output([sys.executable, "-c", _GROWTH, str(n)]))

    runs = {n: records.measure(f"petersen {n}", run, n) for n in (10_000, 100_000)}
    rows = [[f"{n:,}", run[0], f"{run[1]:.2f}", f"{run[2]:.0f}"] for n, run in runs.items()]
    print_table(["GP(n,2)", "Status", "Seconds", "Added peak memory (MB)"], rows)


def raw_speed(args, records):
    def run(graph, source, target):
        ends = graph.index(source), graph.index(target)
        weights = 1 if graph.weights is None else graph.weights
        instance = shrink(Instance.of(graph.n, graph.edges, *ends, weights)).instance
        constraints = constraints_of(instance)
        with team(Limits(memory=16 << 30)) as one:
            schedule = schedule_of(constraints, plan(constraints, one))
            started = time.perf_counter()
            tables = build_tables(constraints, schedule, instance.weights, Values(), one)
            seconds = time.perf_counter() - started
        rows, pairs = tables.directory[:, [COUNT, PAIRS]].sum(axis=0).tolist()
        return rows, pairs, seconds, tables.memory.peak

    table = []
    for name, *query in itertools.islice(hard_instances(args.data), 2):
        rows, pairs, seconds, peak = records.measure(f"{name} raw", run, *query)
        rates = (f"{value / 1e6:.1f}" for value in (rows, pairs, pairs / seconds, peak))
        table.append([name, *rates])
    print_table(["One thread", "Rows (M)", "Pairs (M)", "Pairs a second (M)", "Peak (MB)"], table)
    print(f"A row takes {ROW_BYTES + ORIGIN_BYTES} bytes, of which {ORIGIN_BYTES} stay.\n")


def all_pairs(args, records):
    def run():
        graph = hcp.read(args.data / "longest-path" / "road-200a.gr")
        together, apart = hcp.all_pairs_longest_path(graph), 0
        for source, target, _, weight in together:
            single = hcp.longest_path(graph, source, target, method="lpdp")
            assert single.weight == weight
            apart += single.seconds
        return len(together), together.seconds, apart

    count, together, apart = records.measure("all pairs", run)
    print(f"All {count:,} pairs: {together:.2f} s together, {apart:.1f} s apart, equal weights.")


def main():
    parts = {part.__name__: part for part in (growth, threads, mazes, raw_speed, all_pairs)}
    parser = arguments(__doc__, seconds=60)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--repeats", type=int, default=3, help="of each run of `threads`")
    args = parser.parse_args()
    for name in args.parts:
        parts[name](args, Records("core", args.run))


if __name__ == "__main__":
    main()
