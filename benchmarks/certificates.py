"""The time to find and to check certificates, and their size."""

import tempfile
import time
from pathlib import Path

import networkx as nx
from harness import Records, arguments, print_table

import hcp

ZOO = "untough-15", "untough-40", "triangles-15", "triangles-30"


def measure(graphs, seconds):
    record = {"graphs": 0, "passed": 0, "solve": 0.0, "verify": 0.0, "bytes": 0}
    with tempfile.TemporaryDirectory() as folder:
        for number, graph in enumerate(graphs):
            proof = Path(folder, str(number))
            result = hcp.hamiltonian_cycle(graph, certificate=proof, time_limit=seconds, threads=1)
            if result.status != "solved":
                record["graphs"] += 1
                record["solve"] += result.seconds
            if proof.exists():
                started = time.perf_counter()
                record["passed"] += bool(hcp.verify(graph, certificate=proof))
                record["verify"] += time.perf_counter() - started
                record["bytes"] += proof.stat().st_size
    return record


def generalised_petersen(n):
    spokes = (((i, (i + 1) % n), (i, n + i), (n + i, n + (i + 2) % n)) for i in range(n))
    return nx.Graph(edge for three in spokes for edge in three)


def main():
    given = arguments(__doc__, 60).parse_args()
    sets = {
        "The atlas": nx.graph_atlas_g()[1:],
        "Snarks on 36 vertices": hcp.read_all(given.data / "graph6/snarks-36.g6"),
        "The zoo": [hcp.read(given.data / f"zoo/{name}.col.gz") for name in ZOO],
    }
    sets |= {f"GP({n},2)": [generalised_petersen(n)] for n in (35, 65, 125)}
    records, rows = Records("certificates", given.run), []
    measure([nx.petersen_graph()], None)  # loads the code
    for name, graphs in sets.items():
        got = records.measure(name, measure, graphs, given.seconds)
        times = (f"{got[step]:.2f} s" for step in ("solve", "verify"))
        size = f"{got['bytes'] / 1e3:,.0f} kB"
        rows.append([name, f"{got['passed']} of {got['graphs']}", *times, size])
    print_table(["Graphs without a cycle", "Certified", "Solve", "Verify", "Size"], rows)


if __name__ == "__main__":
    main()
