"""Routes through stops on New York's roads, and longest trails."""

import json
import random
import tempfile
from pathlib import Path

from benchmarks.harness import Records, arguments, print_table, run_hcp

NEW_YORK, VERTICES = "networks/new-york.gr.gz", 264_346
TRAILS = {
    "Film titles, directed": ("directed/movies.gr",),
    "Word associations, directed": ("networks/wordassociation-2011.txt.gz", "--directed"),
    "Word associations": ("networks/wordassociation-2011.txt.gz", "--undirected"),
    "New York": (NEW_YORK,),
}
COLUMNS = ["Status", "Weight", "Bound", "Seconds", "Peak memory (MB)"]


def run(seconds, *words):
    output, usage = run_hcp(*words, "--json", "-q", "--time-limit", seconds)
    record = json.loads(output)
    sizes = [f"{record[key]:,}" for key in ("weight", "bound")]
    return [record["status"], *sizes, f"{record['seconds']:.1f}", round(usage["peak_bytes"] / 1e6)]


def through_stops(seconds, roads, count):
    with tempfile.TemporaryDirectory() as folder:
        stops = Path(folder) / "stops.txt"
        stops.write_text(
            "\n".join(map(str, random.Random(count).sample(range(1, VERTICES + 1), count)))
        )
        return run(seconds, "tsp", roads, "--stops", stops)


def main():
    args = arguments(__doc__, seconds=60).parse_args()
    records, seconds, roads = Records("routes", args.run), args.seconds, args.data / NEW_YORK
    rows = [
        [f"{count:,}", *records.measure(f"{count} stops", through_stops, seconds, roads, count)]
        for count in (20, 200, 2000, 20_000)
    ]
    rows.append(["All", *records.measure("all stops", run, seconds, "tsp", roads, "--revisit")])
    print_table(["Stops in New York", *COLUMNS], rows)
    rows = [
        [name, *records.measure(name, run, seconds, "longest", args.data / file, "--trail", *flags)]
        for name, (file, *flags) in TRAILS.items()
    ]
    print_table(["Longest trail", *COLUMNS], rows)


if __name__ == "__main__":
    main()
