"""Tours beside Concorde's proofs and LKH's tours, one run at a time and on one thread each.

proofs: TSPLIB's symmetric instances of 136 to 2,392 cities. We prove as many as Concorde in 60 s.
optima: all of up to 1,100 cities, asymmetric ones too. Each gets its optimal tour in 10 s.
large:  those of 2,000 to 20,000 cities. Our mean excess after 60 s is no larger than LKH's.
scale:  on two threads, pla85900 within 0.5% in 300 s, and a million random points within 5% of
        the expected optimum in 120 s and 2 GB.
hard:   Hougardy and Zhong's instances. Tnm100 is proved in 60 s.
No bound may exceed a published optimum. A peer is killed at the limit, and its best tour counts.
"""

import csv
import math
import re
import resource
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import asdict
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np

import hcp
from benchmarks.harness import Records, arguments, print_table, summary
from hcp.tools import concorde

SECONDS = {"proofs": 60, "optima": 10, "large": 60, "scale": 300, "hard": 60}
RANDOM, RANDOM_SECONDS, SIDE = "random1000000", 120, 10**6
SCALE_EXCESS = {"pla85900": 0.5, RANDOM: 5.0}  # percent
MEMORY = 2 << 30
# By its defaults, LKH spends over a minute on the candidates of the larger instances.
LKH_SETTINGS = ("CANDIDATE_SET_TYPE = POPMUSIC", "INITIAL_PERIOD = 100")


class Instance(NamedTuple):
    cities: int
    name: str
    path: Path | None  # None for random points
    optimum: float  # published, or for random points expected (Johnson, McGeoch and Rothberg)


class Run(NamedTuple):
    instance: Instance
    ours: dict
    peer: dict | None

    def excess(self, record, field="weight"):
        """Percent above the optimum. Published values leave out the fixed edges."""
        value = record.get(field)
        optimum = self.instance.optimum + self.ours["fixed"]
        return None if value is None else 100 * (value / optimum - 1)


def tsplib(folder, kind):
    text = (folder / "tsplib" / kind / "bestSolutions.txt").read_text()
    optima = dict(re.findall(r"(\w+)\s*:\s*(\d+)", text))
    if "dsj1000ceil" in optima:  # the file is CEIL_2D, but the value under its name is EUC_2D's
        optima["dsj1000"] = optima.pop("dsj1000ceil")
    if "d657" in optima:  # some distances end in .5, and doubles round them as the source did not
        optima["d657"] = 48913  # as Concorde also proves; 48912 is published
    for path in (folder / "tsplib" / kind).glob(f"*.{kind}"):
        if path.stem in optima:
            n = int(re.search(r"DIMENSION\s*:\s*(\d+)", path.read_text())[1])
            yield Instance(n, path.stem, path, int(optima[path.stem]))


def instances(folder, suite):
    if suite == "hard":
        folder = folder / "hard-tours"
        return [
            Instance(int(row["cities"]), path.stem, path, int(row["optimum"]))
            for row in csv.DictReader((folder / "index.csv").read_text().splitlines())
            for path in [folder / row["file"]]
        ]
    found = list(tsplib(folder, "tsp"))
    if suite == "scale":
        random = Instance(10**6, RANDOM, None, 0.7124 * math.sqrt(10**6) * SIDE)
        return [*(one for one in found if one.name in SCALE_EXCESS), random]
    if suite == "optima":
        found += tsplib(folder, "atsp")
    least, most = {"proofs": (136, 2392), "optima": (0, 1100), "large": (2000, 20000)}[suite]
    return sorted(one for one in found if least <= one.cities <= most)


def run_ours(instance, seconds, threads):
    if instance.path is None:
        points = np.random.default_rng(0).uniform(0, SIDE, (instance.cities, 2))
        cities = hcp.Cities(labels=range(len(points)), metric="EUC_2D", coordinates=points)
    else:
        cities = hcp.read(instance.path)
    result = hcp.tsp(cities, time_limit=seconds, threads=threads)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return summary(result) | {
        "fixed": int(cities.between(*cities.fixed_edges.T).sum()),
        "peak": peak * (1 if sys.platform == "darwin" else 1024),
    }


def run_ours_apart(*args):
    """In a process of its own, so that the peak memory is this run's."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(run_ours, *args).result()


def run_concorde(binary, path, seconds):
    try:
        return asdict(concorde.run(binary, hcp.read(path), seconds))
    except hcp.InputError as error:
        if error.file == binary:
            raise
        return {"status": "refused", "reason": str(error)}


def run_lkh(binary, path, seconds, settings):
    """LKH writes each better tour to a file named by its length. The last may be cut short."""
    cities = hcp.read(path)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        lines = [f"PROBLEM_FILE = {path.resolve()}", "OUTPUT_TOUR_FILE = $.tour", "RUNS = 100000"]
        (folder / "run.par").write_text("\n".join([*lines, *settings, ""]))
        with suppress(subprocess.TimeoutExpired):
            quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL}
            command = [Path(binary).resolve(), "run.par"]
            subprocess.run(command, cwd=folder, timeout=seconds, check=True, **quiet)
        for file in sorted(folder.glob("*.tour"), key=lambda file: int(file.stem)):
            listed = re.search(r"TOUR_SECTION(.*)-1", file.read_text(), re.DOTALL)
            if listed and (verdict := hcp.verify(cities, [*map(int, listed[1].split())], "tsp")):
                return {"status": "feasible", "weight": verdict.weight}
    return {"status": "unknown", "weight": None}


def measure(suite, instance, records, options):
    seconds = RANDOM_SECONDS if instance.name == RANDOM else SECONDS[suite]
    seconds = options.seconds or seconds
    threads, solve = (2, run_ours_apart) if suite == "scale" else (1, run_ours)
    key, peer = f"{instance.name} {seconds:g}", None
    ours = records.measure(f"{key} hcp {threads}", solve, instance, seconds, threads)
    if options.concorde and suite in ("proofs", "hard"):
        task = options.concorde, instance.path, seconds
        peer = records.measure(f"{key} concorde", run_concorde, *task)
    if options.lkh and suite == "large":
        task = options.lkh, instance.path, seconds, options.lkh_settings
        peer = records.measure(f"{key} lkh {options.lkh_settings}", run_lkh, *task)
    return Run(instance, ours, peer)


def percent(excess):
    return "none" if excess is None else f"{excess:+.3f}%"


def proof_time(record):
    if record["status"] == "solved":
        return f"{record['seconds']:.2f}"
    return "not taken" if record["status"] == "refused" else "–"


def winner(run, suite):
    if suite == "large":
        scores = {"hcp": run.ours["weight"] or math.inf, "LKH": run.peer["weight"] or math.inf}
    else:
        scores = {
            name: record["seconds"] if record["status"] == "solved" else math.inf
            for name, record in (("hcp", run.ours), ("Concorde", run.peer))
        }
    tied = len(set(scores.values())) == 1 or run.peer["status"] == "refused"
    return "" if tied else min(scores, key=scores.get)


def print_runs(suite, runs):
    rows = []
    for run in runs:
        row = {
            "Instance": run.instance.name,
            "Cities": run.instance.cities,
            "Tour": percent(run.excess(run.ours)),
            "Bound": percent(run.excess(run.ours, "bound")),
            "Proof, s": proof_time(run.ours),
        }
        if suite == "scale":
            row["Peak memory, MB"] = run.ours["peak"] >> 20
        elif run.peer and suite == "large":
            row |= {"LKH's tour": percent(run.excess(run.peer)), "Better": winner(run, suite)}
        elif run.peer:
            row |= {"Concorde's proof, s": proof_time(run.peer), "First": winner(run, suite)}
        rows.append(row)
    print_table(list(rows[0]), [row.values() for row in rows])


def faults(suite, run):
    name, ours = run.instance.name, run.ours
    if (excess := run.excess(ours)) is None:
        return [f"{name}: no tour"]
    tests = {
        "the bound exceeds the optimum": name != RANDOM and run.excess(ours, "bound") > 0,
        "shorter than the optimum": name != RANDOM and excess < 0,
        "not optimal": suite == "optima" and excess > 0,
        "not proved": name == "Tnm100" and ours["status"] != "solved",
        "too long": suite == "scale" and excess > SCALE_EXCESS[name],
        "over 2 GB": name == RANDOM and ours["peak"] >= MEMORY,
    }
    return [f"{name}: {fault}" for fault, failed in tests.items() if failed]


def compare(suite, runs):
    """Print the totals, and return the comparison that was lost, if any."""
    proved = sum(run.ours["status"] == "solved" for run in runs)
    optimal = sum(run.excess(run.ours) == 0 for run in runs)
    print(f"{suite}: of {len(runs)}, hcp has {optimal} optimal and proves {proved}.")
    if runs[0].peer and suite != "large":
        theirs = sum(run.peer["status"] == "solved" for run in runs)
        print(f"Concorde proves {theirs}.")
        return ["Concorde proves more"] * (suite == "proofs" and theirs > proved)
    if both := [run for run in runs if run.peer and run.peer["weight"] and run.ours["weight"]]:
        ours = fmean(run.excess(run.ours) for run in both)
        theirs = fmean(run.excess(run.peer) for run in both)
        print(f"Mean excess on the {len(both)} with tours: hcp {ours:.4f}%, LKH {theirs:.4f}%.")
        return ["LKH's tours are shorter"] * (theirs < ours)
    return []


def main():
    parser = arguments(__doc__, seconds=None)
    parser.add_argument("--suites", nargs="+", choices=SECONDS, default=list(SECONDS))
    parser.add_argument("--only", nargs="+", metavar="NAME", help="just these instances")
    parser.add_argument("--concorde", metavar="PATH", help="a binary, for proofs and hard")
    parser.add_argument("--lkh", metavar="PATH", help="a binary, for large")
    parser.add_argument("--lkh-settings", nargs="*", default=list(LKH_SETTINGS), metavar="LINE")
    options = parser.parse_args()
    records, missed = Records("tours", options.run), []
    for suite in options.suites:
        runs = [
            measure(suite, instance, records, options)
            for instance in instances(options.data, suite)
            if not options.only or instance.name in options.only
        ]
        if runs:
            print_runs(suite, runs)
            missed += [fault for run in runs for fault in faults(suite, run)]
            missed += compare(suite, runs)
            print(flush=True)
    print("\n".join(missed) or "Every target is met.")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
