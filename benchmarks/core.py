"""The core alone: threads, mazes, growth, raw speed, all pairs, arcs, samples and lists."""

import json
import subprocess
import sys
import time
from statistics import median

import numpy as np

import hcp
from benchmarks.harness import Records, arguments, print_table, summary
from hcp.solvers.narrow import shrink
from lpdp import Instance, Limits
from lpdp.base.threads import team
from lpdp.planning.planner import plan
from lpdp.solver import build_tables, solve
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
        instance = shrink(Instance.of(graph.n, graph.edges, *ends, weights)).problem
        constraints = constraints_of(instance)
        with team(Limits(memory=16 << 30)) as one:
            first = time.perf_counter()
            schedule = schedule_of(constraints, plan(constraints, one))
            started = time.perf_counter()
            tables = build_tables(constraints, schedule, instance.weights, Values(), one)
            seconds = time.perf_counter() - started
        rows, pairs = tables.directory[:, [COUNT, PAIRS]].sum(axis=0).tolist()
        return rows, pairs, seconds, tables.memory.peak, started - first

    table = []
    for name, *query in hard_instances(args.data):
        rows, pairs, seconds, peak, planning = records.measure(f"{name} raw", run, *query)
        rates = (f"{value / 1e6:.1f}" for value in (rows, pairs, pairs / seconds, peak))
        table.append([name, f"{planning:.2f}", f"{seconds:.2f}", *rates])
    header = [
        "Planning (s)",
        "Joins (s)",
        "Rows (M)",
        "Pairs (M)",
        "Pairs a second (M)",
        "Peak (MB)",
    ]
    print_table(["One thread", *header], table)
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


def directed(args, records):
    """The longest path across a grid of streets with random lengths, on one thread."""

    def run(side, two_way, equal):
        rng, edges = np.random.default_rng(0), hcp.generate("grid", rows=side, columns=side).edges
        weights = rng.integers(1, 100, len(edges))
        if two_way is not None:
            at_ends = np.isin(edges, [0, side**2 - 1]).any(axis=1)
            back = (rng.random(len(edges)) < two_way) | at_ends
            edges = np.where(rng.random((len(edges), 1)) < 0.5, edges, edges[:, ::-1])
            others = weights if equal else rng.integers(1, 100, len(edges))
            edges = np.concatenate((edges, edges[back, ::-1]))
            weights = np.append(weights, others[back])
        whole = Instance.of(side**2, edges, 0, side**2 - 1, weights, directed=two_way is not None)
        started = time.perf_counter()
        with Limits(args.seconds, 16 << 30) as limits:
            solve(shrink(whole).problem, limits)
        return time.perf_counter() - started

    run(4, 1, False)  # loads the kernels
    kinds = {
        "Undirected": (None, True),
        "All two-way": (1, True),
        "Half two-way": (0.5, True),
        "All two-way, each way its own length": (1, False),
    }
    rows = [
        [name, *(f"{records.measure(f'{name} {side}', run, side, *kind):.3f}" for side in (9, 11))]
        for name, kind in kinds.items()
    ]
    print_table(["Streets", "9×9 (s)", "11×11 (s)"], rows)


def cycles(args, records):
    def run(graph, sample, count):
        started = time.perf_counter()
        if sample:
            found = hcp.sample_hamiltonian_cycles(graph, count)
        else:
            found = list(hcp.hamiltonian_cycles(graph, limit=count))
        assert len(found) == count
        return time.perf_counter() - started

    grids = {side: hcp.generate("grid", rows=side, columns=side) for side in (12, 14, 40)}
    run(grids[12], True, 1), run(grids[40], False, 1)  # loads the kernels
    rows = []
    for side, sample in ((12, True), (14, True), (12, False), (40, False)):
        name = f"{'Sampling' if sample else 'Listing'} the {side}×{side} grid"
        times = (records.measure(f"{name} {k}", run, grids[side], sample, k) for k in (1, 1000))
        rows.append([name, *(f"{seconds:.2f}" for seconds in times)])
    print_table(["", "1 cycle (s)", "1,000 cycles (s)"], rows)


def main():
    parts = {
        part.__name__: part
        for part in (growth, threads, mazes, raw_speed, all_pairs, directed, cycles)
    }
    parser = arguments(__doc__, seconds=60)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--repeats", type=int, default=3, help="of each run of `threads`")
    args = parser.parse_args()
    for name in args.parts:
        parts[name](args, Records("core", args.run))


if __name__ == "__main__":
    main()
