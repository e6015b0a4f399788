"""The 60 longest-path instances, by us, KaLP and CP-SAT, with equal threads and in one run."""

import csv
import re
import subprocess
import time
from statistics import geometric_mean

import hcp
from benchmarks.harness import Records, arguments, print_table


def ours(graph, source, target, args):
    result = hcp.longest_path(graph, source, target, time_limit=args.seconds, threads=args.threads)
    return [result.seconds, result.weight] if result.status == "solved" else None


def kalp(path, source, target, args):
    """KaLP's own time for partitioning and search, which leaves out reading."""
    ends = f"--start_vertex={source - 1}", f"--target_vertex={target - 1}"
    command = [args.kalp, path, *ends, f"--threads={args.threads}", f"--steps={args.kalp_steps}"]
    try:
        run = subprocess.run(command, capture_output=True, text=True, timeout=args.peer_seconds)
    except subprocess.TimeoutExpired:
        return None
    found = re.search(r"Total Time (\S+).*Length = (\d+)", run.stdout, re.DOTALL)
    return found and [float(found[1]), int(found[2])]


def cp_sat(graph, source, target, args):
    """A circuit through the arc from target to source, with a loop at each vertex left out."""
    from ortools.sat.python import cp_model

    model, first, last = cp_model.CpModel(), graph.index(source), graph.index(target)
    arcs = [(v, v, model.new_bool_var("")) for v in range(graph.n) if v not in (first, last)]
    arcs.append((last, first, model.new_constant(1)))
    weights = [1] * graph.m if graph.weights is None else graph.weights.tolist()
    gains = []
    for (u, v), weight in zip(graph.edges.tolist(), weights, strict=True):
        for tail, head in ((u, v), (v, u)):
            if tail != last and head != first:
                arcs.append((tail, head, model.new_bool_var("")))
                gains.append(weight * arcs[-1][2])
    model.add_circuit(arcs)
    model.maximize(sum(gains))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = args.peer_seconds
    solver.parameters.num_workers = args.threads
    started = time.perf_counter()
    if solver.solve(model) != cp_model.OPTIMAL:
        return None
    return [time.perf_counter() - started, round(solver.objective_value)]


def main():
    parser = arguments(__doc__, seconds=30)
    parser.add_argument("--kalp", metavar="PATH", help="KaLP's binary")
    parser.add_argument("--kalp-steps", type=int, default=5, help="depth of its parallel branches")
    parser.add_argument("--cp-sat", action="store_true", help="needs the benchmarks extra")
    parser.add_argument("--peer-seconds", type=float, default=30)
    parser.add_argument("--threads", type=int, default=2)
    args = parser.parse_args()
    records, times = Records("peers", args.run), {}
    hcp.longest_path(hcp.generate("delaunay", n=120), 1, 2)  # first calls also import modules
    with (args.data / "longest-path" / "index.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        path = args.data / "longest-path" / row["file"]
        graph, ends = hcp.read(path).simple(), (int(row["source"]), int(row["target"]))
        solvers = {"hcp": (ours, graph)}
        solvers |= {"KaLP": (kalp, path)} if args.kalp else {}
        solvers |= {"CP-SAT": (cp_sat, graph)} if args.cp_sat else {}
        runs = {
            name: records.measure(f"{graph.name} {name}", solve, instance, *ends, args)
            for name, (solve, instance) in solvers.items()
        }
        weights = {str(run[1]) for run in runs.values() if run} | {row["optimum"]} - {""}
        assert len(weights) <= 1, f"{graph.name}: the optima disagree: {runs}"
        times[graph.name] = {name: run and run[0] for name, run in runs.items()}
    report(times, list(solvers))


def report(times, names):
    shown = [[key, *(f"{t:.3f}" if t else "" for t in row.values())] for key, row in times.items()]
    print_table(["Instance", *names], shown)
    for name in names:
        print(f"{name} proved {sum(bool(row[name]) for row in times.values())} of {len(times)}.")
    slow = [row for row in times.values() if row["hcp"] and (row.get("KaLP") or 0) > 1]
    if slow:
        ratio = geometric_mean(row["KaLP"] / row["hcp"] for row in slow)
        print(
            f"On the {len(slow)} that KaLP proves in over 1 s, it takes {ratio:.0f} times as long."
        )
    lags = {
        key: (row["hcp"] or float("inf")) - min(peers)
        for key, row in times.items()
        if (peers := [row[name] for name in names[1:] if row[name]])
    }
    if lags:
        worst = max(lags, key=lags.get)
        print(f"Our time less the faster peer's is at most {1000 * lags[worst]:+.0f} ms ({worst}).")


if __name__ == "__main__":
    main()
