"""Longest s–t paths by us, KaLP, CP-SAT and a plain MILP on SCIP, one after the other in one run.

Each gives its seconds, the weight of its best path, and whether that is proved.
"""

import csv
import re
import subprocess
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import geometric_mean

import hcp
from benchmarks.harness import Records, arguments, print_table


def ours(path, source, target, args):
    result = hcp.longest_path(
        hcp.read(path), source, target, time_limit=args.seconds, threads=args.threads
    )
    return result.seconds, result.weight, result.status == "solved", result.bound


def kalp(path, source, target, args):
    """KaLP's own time for partitioning and search, which leaves out reading."""
    ends = f"--start_vertex={source - 1}", f"--target_vertex={target - 1}"
    command = [args.kalp, path, *ends, f"--threads={args.threads}", f"--steps={args.kalp_steps}"]
    try:
        run = subprocess.run(command, capture_output=True, text=True, timeout=args.peer_seconds)
    except subprocess.TimeoutExpired:
        return args.peer_seconds, None, False
    found = re.search(r"Total Time (\S+).*Length = (\d+)", run.stdout, re.DOTALL)
    return (float(found[1]), int(found[2]), True) if found else (args.peer_seconds, None, False)


def apart(model):
    """Runs a peer in a process of its own, since OR-Tools brings another build of HiGHS."""

    def run(path, source, target, args):
        graph = hcp.read(path).simple()
        edges = dict(
            zip(map(tuple, graph.edges.tolist()), graph.edge_weights().tolist(), strict=True)
        )
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            ends = graph.index(source), graph.index(target)
            return pool.submit(model, graph.n, edges, *ends, args).result()

    return run


def cp_sat(n, edges, first, last, args):
    """A circuit through the arc from target to source, with a loop at each vertex left out."""
    from ortools.sat.python import cp_model

    model, gains = cp_model.CpModel(), []
    arcs = [(v, v, model.new_bool_var("")) for v in range(n) if v not in (first, last)]
    arcs.append((last, first, model.new_constant(1)))
    for (u, v), weight in edges.items():
        for tail, head in ((u, v), (v, u)):
            if tail != last and head != first:
                arcs.append((tail, head, model.new_bool_var("")))
                gains.append(weight * arcs[-1][2])
    model.add_circuit(arcs)
    model.maximize(sum(gains))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = args.peer_seconds
    solver.parameters.num_workers = args.threads
    started, status = time.perf_counter(), solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    weight = round(solver.objective_value) if found else None
    return time.perf_counter() - started, weight, status == cp_model.OPTIMAL


def scip(n, edges, first, last, args):
    """Degrees, with a cut for each component of a solution that lacks the ends. One thread."""
    import networkx as nx
    from pyscipopt import SCIP_RESULT, Conshdlr, Model, quicksum

    model, graph = Model(), nx.empty_graph(n)
    y = [model.addVar(vtype="B") for _ in range(n)]
    x = {edge: model.addVar(vtype="B", obj=weight) for edge, weight in edges.items()}
    graph.add_edges_from((*edge, {"x": used}) for edge, used in x.items())

    def border(vertices):
        return quicksum(used for *_, used in nx.edge_boundary(graph, vertices, data="x"))

    for v in range(n):
        model.addCons(border([v]) == (1 if v in (first, last) else 2 * y[v]))

    def subtours(solution=None):
        support = nx.Graph(e for e, used in x.items() if model.getSolVal(solution, used) > 1e-6)
        return [part for part in nx.connected_components(support) if not part & {first, last}]

    def cut(otherwise):
        for part in (parts := subtours()):
            model.addCons(
                border(part) >= 2 * y[max(part, key=lambda v: model.getSolVal(None, y[v]))]
            )
        return {"result": SCIP_RESULT.CONSADDED if parts else otherwise}

    class Connected(Conshdlr):
        def conscheck(self, constraints, solution, *_):
            return {
                "result": SCIP_RESULT.INFEASIBLE if subtours(solution) else SCIP_RESULT.FEASIBLE
            }

        def consenfolp(self, *_):
            return cut(SCIP_RESULT.FEASIBLE)

        def consenfops(self, *_):
            return {"result": SCIP_RESULT.SOLVELP if subtours() else SCIP_RESULT.FEASIBLE}

        def conssepalp(self, *_):
            return cut(SCIP_RESULT.DIDNOTFIND)

        def conslock(self, *_):
            pass

    priorities = {"enfopriority": -1, "chckpriority": -1, "sepafreq": 1, "needscons": False}
    model.includeConshdlr(Connected(), "connected", "", **priorities)
    model.setParams({"limits/time": args.peer_seconds, "misc/usesymmetry": 0})
    model.setParams({"misc/allowstrongdualreds": False, "misc/allowweakdualreds": False})
    model.hideOutput()
    model.setMaximize()
    started = time.perf_counter()
    model.optimize()
    weight = round(model.getObjVal()) if model.getNSols() else None
    return time.perf_counter() - started, weight, model.getStatus() == "optimal"


def main():
    parser = arguments(__doc__, seconds=60)
    parser.add_argument("--sets", nargs="+", default=["longest-path", "longest-wide"])
    parser.add_argument("--kalp", metavar="PATH", help="KaLP's binary")
    parser.add_argument("--kalp-steps", type=int, default=5, help="depth of its parallel branches")
    parser.add_argument("--cp-sat", action="store_true", help="needs the benchmarks extra")
    parser.add_argument("--scip", action="store_true", help="needs the benchmarks extra")
    parser.add_argument("--peer-seconds", type=float, default=60)
    parser.add_argument("--threads", type=int, default=2)
    args = parser.parse_args()
    solvers = {"hcp": ours, "KaLP": kalp, "CP-SAT": apart(cp_sat), "SCIP": apart(scip)}
    wanted = True, args.kalp, args.cp_sat, args.scip
    solvers = {name: run for (name, run), on in zip(solvers.items(), wanted, strict=True) if on}
    records = Records("peers", args.run)
    for method in "auto", "cutting":  # first calls also import modules
        hcp.longest_path(hcp.generate("delaunay", n=120), 1, 2, method=method)
    for folder in args.sets:
        table = {}
        with (args.data / folder / "index.csv").open() as file:
            rows = list(csv.DictReader(file))
        for row in rows:
            instance = args.data / folder / row["file"], int(row["source"]), int(row["target"])
            runs = table[row["file"]] = {
                name: records.measure(f"{row['file']} {name}", solve, *instance, args)
                for name, solve in solvers.items()
            }
            weights = [run[1] for run in runs.values() if run[1] is not None]
            best = max(*weights, int(row.get("optimum") or row.get("best") or 0))
            assert all(run[1] == best for run in runs.values() if run[2]), (row["file"], runs)
            assert runs["hcp"][3] >= best, (row["file"], runs)
        report(table, list(solvers), min(args.seconds, args.peer_seconds))


def report(table, names, limit):
    def shown(run):
        return f"{run[0]:.2f} s" if run[2] else "" if run[1] is None else f"({run[1]:,})"

    rows = [[key, *map(shown, row.values()), row["hcp"][3]] for key, row in table.items()]
    print_table(["Instance", *names, "Our bound"], rows)
    for name in names:
        times = {key: row[name][0] for key, row in table.items() if row[name][2]}
        soon = sum(seconds <= limit for seconds in times.values())
        print(f"{name} proved {len(times)} of {len(table)}, and {soon} within {limit:g} s.")
        if name != "hcp" and times:
            ratio = geometric_mean(max(t, 1e-3) / table[key]["hcp"][0] for key, t in times.items())
            wins = [key for key, t in times.items() if t < table[key]["hcp"][0]]
            print(f"  On those it takes {ratio:.1f} times as long as we do. It wins on {wins}.")


if __name__ == "__main__":
    main()
