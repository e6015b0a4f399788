"""Reading: every public file and its round trips, and the time and memory of large files."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import hcp
from benchmarks.harness import Records, arguments, print_table
from hcp.formats import FORMATS
from hcp.formats.numbers import row_lines
from hcp.formats.tours import read_tour

GRAPHS = {".hcp", ".tsp", ".atsp", ".gr", ".g6", ".map", ".graph", ".col", ".dimacs", ".edg", ".gz"}
TOURS = {".tour", ".tou", ".sol"}
MATRICES = {"graph6", "digraph6", "concorde-matrix", "tsplib", "adjacency", "distances"}
MOST_PAIRS = 200_000  # round trips that would spell out more pairs or edges than this are skipped

LARGE = ("DIMACS arcs", "DIMACS edges", "edge list", "edge list, named vertices", "CSV, fractions")

READER = """
import json, sys, time, hcp, psutil, resource
started = time.perf_counter()
graph = hcp.read(sys.argv[1])
seconds = time.perf_counter() - started
status = open("/proc/self/status").read() if psutil.LINUX else ""
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
peak = int(status.split("VmHWM:")[1].split()[0]) * 1024 if status else peak
print(json.dumps({"seconds": seconds, "peak": peak, "edges": graph.m}))
"""


def content(graph, by_label):
    """What a round trip must keep, as arrays."""
    if isinstance(graph, hcp.Cities):
        if graph.n**2 > MOST_PAIRS and graph.matrix is None:
            return [graph.metric, graph.coordinates, graph.fixed_edges]
        graph = graph.to_graph()
    names = np.array([str(label) for label in graph.labels])
    edges = names.argsort().argsort()[graph.edges] if by_label else graph.edges
    weights = np.ones(graph.m) if graph.weights is None else graph.weights
    rows = np.column_stack((edges if graph.directed else np.sort(edges, axis=1), weights))
    vertices = np.sort(names) if by_label else graph.n
    return [vertices, graph.directed, rows[np.lexsort(rows.T)], graph.fixed_edges]


def too_large(graph, name):
    if isinstance(graph, hcp.Cities):
        compact = name in ("tsplib", "csv", "coordinates")
        return graph.n**2 > MOST_PAIRS and not compact
    return graph.n**2 > 10 * MOST_PAIRS if name in MATRICES else False


def round_trips(path, scratch, formats):
    """Read a file, then take its first graph through each format that will hold it."""
    started = time.perf_counter()
    graphs = list(hcp.read_all(path))
    record = {"graphs": len(graphs), "seconds": time.perf_counter() - started}
    record |= {"kept": 0, "refused": 0, "changed": []}
    graph, copy = graphs[0], scratch / "copy"
    for name in formats:
        if too_large(graph, name):
            continue
        try:
            hcp.write(graph, copy, name)
        except hcp.InputError:
            record["refused"] += 1
            continue
        back = hcp.read(copy, undirected=name == "digraph6" and not graph.directed)
        sides = (content(side, FORMATS[name].first is None) for side in (graph, back))
        if all(map(np.array_equal, *sides)):
            record["kept"] += 1
        else:
            record["changed"].append(name)
    return record


def tour_size(path, data):
    """Read a tour with the graph that its name points to."""
    stem = path.name.split(".")[0]
    folders, stems = (path.parent, data / "fhcp"), (stem, stem.removesuffix("-timeout"))
    files = (d / f"{s}{x}" for d in folders for s in stems for x in (".tsp", ".hcp", ".edg"))
    return len(read_tour(path, hcp.read(next(file for file in files if file.exists()))))


def write_large(path, kind, m):
    """Random edges on m / 10 vertices; as DIMACS arcs, half as many, each both ways."""
    random, n = np.random.default_rng(0), m // 10
    with path.open("w") as file:
        if kind.startswith("DIMACS"):
            file.write(f"p {'sp' if kind == 'DIMACS arcs' else 'edge'} {n} {m}\n")
        for _ in range(20):
            u, v, weights = random.integers(1, [[n + 1], [n + 1], [10_000]], (3, m // 20))
            if kind == "DIMACS arcs":
                u, v, weights = (x[: m // 40] for x in (u, v, weights))
                columns = np.append(u, v), np.append(v, u), np.tile(weights, 2)
                file.writelines(row_lines(*columns, prefix="a "))
            elif kind == "DIMACS edges":
                file.writelines(row_lines(u, v, prefix="e "))
            elif kind == "edge list":
                file.writelines(row_lines(u, v))
            elif kind == "edge list, named vertices":
                file.writelines(row_lines(u, v, prefix="v", between=" v"))
            else:
                file.writelines(row_lines(u, v, weights / 100, between=","))


def read_large(scratch, kind, m):
    write_large(scratch / "large", kind, m)
    return json.loads(subprocess.check_output([sys.executable, "-c", READER, scratch / "large"]))


def main():
    parser = arguments(__doc__, None)
    parser.add_argument("--edges", type=int, default=10_000_000, help="of the largest files")
    parser.add_argument("--every", type=int, default=1, help="take only every Nth public file")
    parser.add_argument("--trips", type=int, default=3, help="formats for each file, in rotation")
    args = parser.parse_args()
    records, names = Records("reading", args.run), list(FORMATS)
    files = sorted(path for path in args.data.rglob("*") if path.suffix in GRAPHS)[:: args.every]
    tours = sorted(path for path in args.data.rglob("*") if path.suffix in TOURS)[:: args.every]
    with tempfile.TemporaryDirectory() as folder:
        scratch, by_folder, large = Path(folder), {}, []
        for i, path in enumerate(files):
            name = path.relative_to(args.data)
            formats = [names[(i * args.trips + k) % len(names)] for k in range(args.trips)]
            record = records.measure(str(name), round_trips, path, scratch, formats)
            by_folder.setdefault(str(name.parent), []).append(record)
        for kind in LARGE:
            for m in (args.edges // 10, args.edges):
                record = records.measure(f"{kind} {m}", read_large, scratch, kind, m)
                large.append([kind, f"{m:,}", f"{record['seconds']:.2f}", record["peak"] >> 20])
    rows = []
    for name, found in by_folder.items():
        sums = [
            round(sum(r[key] for r in found), 2) for key in ("graphs", "seconds", "kept", "refused")
        ]
        rows.append([name, len(found), *sums, sum(len(r["changed"]) for r in found)])
    print_table(["Folder", "Files", "Graphs", "Seconds", "Kept", "Refused", "Changed"], rows)
    print(f"{sum(tour_size(path, args.data) > 0 for path in tours)} of {len(tours)} tours read.\n")
    print_table(["File", "Lines", "Seconds", "Peak MB"], large)


if __name__ == "__main__":
    main()
