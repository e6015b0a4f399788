"""How far runs pass their limits: every problem, on large inputs of many shapes.

Each run is a forked child of a process that holds the input and has loaded the kernels, so neither
counts. Its memory is sampled, with that of its own children. The exit code is 1 if a run misses.
"""

import argparse
import multiprocessing
import sys
import time
from contextlib import suppress

import numpy as np
import psutil

import hcp
from benchmarks.harness import Records, print_table
from hcp import pipeline
from hcp.options import Options
from hcp.problems import PROBLEMS
from lpdp.base.limits import clock

MB = 1 << 20
LIMITS = (1.0, 2000 * MB), (1.5, 200 * MB)  # in the first the time is tight, and then the memory
SPARE_SECONDS, SPARE_BYTES = (0.1, 0.5), (0.25, 50 * MB)  # a run misses if it passes both
OF_GRAPHS = [*PROBLEMS, "all-pairs"]
OF_CITIES = ["tsp", "tsp-path", "tsp-revisit", "longest-path"]


def graph(n, edges, directed=False):
    weights = np.random.default_rng(0).integers(1, 1000, len(edges))
    return hcp.Graph(labels=range(n), edges=edges, weights=weights, directed=directed)


def ring(order):
    return np.column_stack((order, np.roll(order, -1)))


def sparse(size, rng, directed=False):
    """A ring with random chords, so that no problem is refuted at a glance."""
    n = size // 3
    return graph(
        n, np.vstack((ring(rng.permutation(n)), rng.integers(n, size=(2 * n, 2)))), directed
    )


def dense(size, _):
    n = int((2 * size) ** 0.5)
    return graph(n, np.argwhere(np.tri(n, k=-1)))


def grid(height, width):
    cells = np.arange(height * width).reshape(height, width)
    pairs = [np.column_stack((rows[:-1].ravel(), rows[1:].ravel())) for rows in (cells, cells.T)]
    return graph(cells.size, np.vstack(pairs))


def wheel(size, _):
    """A star, whose leaves form a ring."""
    rim = np.arange(1, size // 2)
    return graph(size // 2, np.vstack((ring(rim), np.column_stack((0 * rim, rim)))))


def triangles(size, _):
    """A long chain of triangles, in which every other vertex is a cut vertex."""
    corners = 2 * np.arange(size // 3)[:, None] + (0, 1, 1, 2, 2, 0)
    return graph(size // 3 * 2 + 1, corners.reshape(-1, 2))


def points(coordinates, metric="EUC_2D"):
    return hcp.Cities(labels=range(len(coordinates)), metric=metric, coordinates=coordinates)


def circle(size, rng):
    angles = rng.random(size // 20) * 2 * np.pi
    return points(1e7 * np.column_stack((np.cos(angles), np.sin(angles))))


def matrix(size, rng):
    n = int(3 * size**0.5)
    return hcp.Cities(labels=range(n), metric="EXPLICIT", matrix=rng.random((n, n)))


#: Each makes an input from a size, which for most graphs is the number of edges.
SHAPES = {
    "sparse": sparse,
    "directed": lambda size, rng: sparse(size, rng, directed=True),
    "dense": dense,
    "grid": lambda size, _: grid(*[int((size / 8) ** 0.5) * 2] * 2),
    "ladder": lambda size, _: grid(4, size // 7),
    "wheel": wheel,
    "ring": lambda size, rng: graph(size, ring(rng.permutation(size))),
    "triangles": triangles,
    "isolated": lambda size, _: graph(30 * size, ring(np.arange(5))),
    "scattered": lambda size, rng: points(rng.random((size, 2)) * 1e6),
    "collinear": lambda size, rng: points(rng.random((size // 3, 1)) * (1e6, 0)),
    "circle": circle,
    "coincident": lambda size, rng: points(rng.integers(3, size=(size // 6, 2))),
    "100 axes": lambda size, rng: points(rng.random((size // 20 + 9, 100)), "EUCLIDEAN"),
    "matrix": matrix,
}


def solve(given, problem, **options):
    if problem == "all-pairs":
        return hcp.all_pairs_longest_path(given, [(0, 1), (1, 2)], **options)
    return pipeline.solve(given, problem, Options(**options))


def own_bytes(process):
    """What a process and its children hold, without the libraries that they map."""
    total = 0
    with suppress(psutil.Error):
        for member in (process, *process.children(recursive=True)):
            memory = member.memory_info()
            total += memory.rss - getattr(memory, "shared", 0)
    return total


def measure(given, problem, seconds, memory, threads):
    """A run is ended at ten times its time limit."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()

    def run():
        theirs.send(own_bytes(psutil.Process()))
        started, cpu = clock(), time.process_time()
        result = solve(given, problem, time_limit=seconds, memory_limit=memory, threads=threads)
        spent = {"seconds": clock() - started, "cpu_seconds": time.process_time() - cpu}
        theirs.send(spent | {"status": result.status, "reason": result.reason})

    child = context.Process(target=run)
    child.start()
    process, before, peak, started = psutil.Process(child.pid), ours.recv(), 0, clock()
    while not ours.poll(0.01) and child.is_alive() and clock() < started + 10 * seconds:
        peak = max(peak, own_bytes(process) - before)
    lost = {"seconds": clock() - started, "cpu_seconds": clock() - started, "status": "no result"}
    record = ours.recv() if ours.poll() else lost
    child.kill()
    child.join()
    return record | {"bytes": peak}


def missed(used, limit, spare):
    return used - limit > max(spare[0] * limit, spare[1])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=500_000, help="edges of a graph")
    parser.add_argument("--shape", action="append", choices=SHAPES, help="only these shapes")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--run", default="main", help="a run of the same name is resumed")
    args = parser.parse_args()
    records, rows = Records("limits", args.run), []
    for shape in args.shape or SHAPES:
        given = SHAPES[shape](args.size, np.random.default_rng(0))
        for problem in OF_GRAPHS if isinstance(given, hcp.Graph) else OF_CITIES:
            small = SHAPES[shape](900, np.random.default_rng(0))
            solve(small, problem, time_limit=0.1, threads=1)
            for seconds, memory in LIMITS:
                key = f"{shape} {problem} {args.size} {seconds} {memory} {args.threads}"
                run = records.measure(key, measure, given, problem, seconds, memory, args.threads)
                used = run["seconds"]
                late = missed(used, seconds, SPARE_SECONDS) or run["status"] == "no result"
                misses = ["time"] * late + ["memory"] * missed(run["bytes"], memory, SPARE_BYTES)
                excess = f"{used - seconds:+.2f}", f"{(run['bytes'] - memory) // MB:+}"
                limits = f"{seconds:g} s, {memory // MB} MB"
                rows.append([shape, problem, limits, run["status"], *excess, " and ".join(misses)])
    print_table(["Shape", "Problem", "Limits", "Status", "Seconds over", "MB over", "Missed"], rows)
    count = sum(bool(row[-1]) for row in rows)
    print(f"{count} of {len(rows)} runs missed a limit.")
    sys.exit(count > 0)


if __name__ == "__main__":
    main()
