"""`hcp filter` beside two filters in C: whole processes, on the same files.

python -m benchmarks.filtering DATA --checker PATH --inputs FOLDER

The checker is `hamiltonicityChecker` of github.com/JarneRenders/K2-Hamiltonian-Graphs. nauty's
programs make the inputs, which stay in FOLDER. cubhamg skips a graph with a degree above three,
so it is timed on the snarks alone. Every program must pass on the same bytes.
"""

import hashlib
import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.harness import Records, arguments, print_table

SNARK_COPIES = 10


def make_inputs(data, folder, nauty):
    """The files by title. Relabelling takes away the likeness of geng's successive graphs."""
    small, shuffled, snarks = (
        folder / name for name in ("c10.g6", "c10-relabelled.g6", "snarks.g6")
    )
    recipes = {
        small: [f"{nauty}geng", "-qC", "10"],
        shuffled: [f"{nauty}ranlabg", "-q", "-S1", small],
        snarks: ["cat", *[data / "graph6/snarks-30.g6"] * SNARK_COPIES],
    }
    for file, command in recipes.items():
        if not file.exists():
            with file.with_suffix(".part").open("wb") as out:
                subprocess.run(command, stdout=out, check=True)
            file.with_suffix(".part").replace(file)
    return {"2-connected, 10 vertices": small, "The same, relabelled": shuffled, "Snarks": snarks}


def timed(command, file):
    """Only a digest of the output is kept, since a child's peak memory starts from its parent's."""
    started, digest, graphs = time.perf_counter(), hashlib.sha256(), 0
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with open(file, "rb") as source, subprocess.Popen(command, stdin=source, **pipes) as child:
        while block := child.stdout.read1(1 << 20):
            digest.update(block)
            graphs += block.count(b"\n")
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"failed: {' '.join(map(str, command))}")
    return {
        "seconds": time.perf_counter() - started,
        "cpu_seconds": usage.ru_utime + usage.ru_stime,
        "peak_bytes": usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024),
        "graphs": graphs,
        "digest": digest.hexdigest(),
    }


def main():
    parser = arguments(__doc__, seconds=10)
    parser.add_argument("--checker", type=Path, help="the path of hamiltonicityChecker")
    parser.add_argument("--nauty", default="nauty-", help="what stands before the name geng")
    parser.add_argument("--inputs", type=Path, help="a folder that keeps the inputs")
    parser.add_argument("--repeats", type=int, default=3, help="runs; the median counts")
    given = parser.parse_args()
    records = Records("filtering", given.run)
    ours = [sys.executable, "-m", "hcp", "filter", "--time-limit", str(given.seconds), "--threads"]
    programs = {"hcp, 1 thread": [*ours, "1"], "hcp, 2 threads": [*ours, "2"]}
    programs |= {"hamiltonicityChecker": [given.checker]} if given.checker else {}
    programs |= {"cubhamg": [f"{given.nauty}cubhamg"]}
    timed(programs["hcp, 1 thread"], given.data / "graph6/petersen.g6")  # compiles
    rows = []
    with TemporaryDirectory() as scratch:
        for title, file in make_inputs(
            given.data, given.inputs or Path(scratch), given.nauty
        ).items():
            cells, runs = [], []
            for name, command in programs.items():
                if name == "cubhamg" and title != "Snarks":
                    cells.append("")
                    continue
                own = []
                while len(own) < given.repeats and sum(r["seconds"] for r in own) < given.seconds:
                    own.append(
                        records.measure(f"{title}, {name}, {len(own)}", timed, command, file)
                    )
                cells.append(f"{median(run['seconds'] for run in own):.2f} s")
                runs += own
            if len({run["digest"] for run in runs}) > 1:
                raise RuntimeError(f"the programs disagree on {file}")
            peak = runs[0]["peak_bytes"] >> 20
            rows.append([title, f"{runs[0]['graphs']:,}", *cells, f"{peak} MB"])
    print_table(["Graphs", "Non-Hamiltonian", *programs, "hcp's memory"], rows)


if __name__ == "__main__":
    main()
