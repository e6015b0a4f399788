import gzip
import io
import os
import shutil
import tarfile
import zipfile
from pathlib import Path

import networkx as nx
import pytest

from hcp.tools.batch.names import file_stem


def graph6(*graphs):
    return b"".join(nx.to_graph6_bytes(graph, header=False) for graph in graphs)


def write_tar(path, members, mode="w:gz"):
    with tarfile.open(path, mode) as archive:
        for name, text in members:
            info = tarfile.TarInfo(name)
            info.size = len(text)
            archive.addfile(info, io.BytesIO(text.encode()))


def test_every_kind_of_input_in_natural_order(bench):
    for n in (10, 9, 3):
        bench.graph(f"a/deep/g{n}.col", n)
    for junk in ("a/README", "a/g3.hcp.tou", "a/.hidden.col", "b/notes.md"):
        bench.graph(junk)
    bench.graph("b/h.col", closed=False)
    with zipfile.ZipFile("c.zip", "w") as archive:
        for name in ("z10.col", "in/../../z2.col", "__MACOSX/._z2.col"):
            archive.writestr(name, bench.text(4))
    write_tar("d.tgz", [("./t10.col", bench.text(6)), ("./t2.col", bench.text(7))])
    Path("e.g6.gz").write_bytes(gzip.compress(graph6(nx.cycle_graph(4), nx.path_graph(3))))
    Path("f.txt").write_bytes(
        graph6(nx.star_graph(3), nx.complete_graph(4)).replace(b"\n", b"\r\n")
    )

    bench.hcp("batch f.txt e.g6.gz d.tgz c.zip b/* a a/deep/g9.col --out out --jobs 1")

    assert [(name, r["n"], r["status"]) for name, r in bench.records().items()] == [
        ("g3", 3, "solved"),
        ("g9", 9, "solved"),
        ("g10", 10, "solved"),
        ("h", 5, "infeasible"),
        ("z2", 4, "solved"),
        ("z10", 4, "solved"),
        ("t2", 7, "solved"),
        ("t10", 6, "solved"),
        ("e#1", 4, "solved"),
        ("e#2", 3, "infeasible"),
        ("f#1", 4, "infeasible"),
        ("f#2", 4, "solved"),
    ]
    assert len(bench.pids()) == 1
    assert len(os.listdir("out/tours")) == 9
    bench.hcp("verify a/deep/g9.col out/tours/g9.tour")


def test_bad_inputs_cost_only_themselves(bench):
    bench.graph("in/good.col")
    Path("in/short.col").write_text("p edge 3 1\ne 1 9\n")
    Path("in/empty.hcp").touch()
    Path("in/link.col").symlink_to("nowhere")
    Path("in/mixed.g6").write_bytes(b"Bw\n\nnot graph6\nBw\n")
    Path("in/fake.zip").write_text("no archive")
    write_tar("whole.tar", [("first.col", bench.text(4)), ("second.col", bench.text(4))], "w")
    Path("in/cut.tar").write_bytes(Path("whole.tar").read_bytes()[:1100])
    with zipfile.ZipFile("in/bomb.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("zeros.col", bytes(65 << 20))

    shown = bench.hcp("batch in --out out --jobs 1")

    records = bench.records()
    errors = {name: r["reason"] for name, r in records.items() if r["status"] == "error"}
    assert records.keys() - errors.keys() == {"good", "mixed#1", "mixed#3", "first"}
    expected = {
        "short": "short.col, line 2",
        "empty": "empty",
        "link": "broken link",
        "mixed#2": "mixed.g6, line 3",
        "fake": "damaged",
        "cut": "cut off",
        "bomb": "compression bomb",
    }
    assert errors.keys() == expected.keys()
    assert all(expected[name] in reason for name, reason in errors.items()), errors
    assert "4 solved, 7 error" in shown.out


def test_inputs_with_one_name_stay_apart_for_ever(bench):
    bench.graph("b/g.col", 4)
    bench.hcp("batch b --out out")
    bench.graph("a/g.col", 5)
    bench.graph("a/G.dimacs", 6)
    write_tar("c.tar.gz", [("g.col", bench.text(7)), ("g.col", bench.text(8))])
    for _ in range(2):
        bench.hcp("batch a b c.tar.gz --out out --jobs 1")
        sizes = {name: record["n"] for name, record in bench.records().items()}
        assert sizes == {"g": 4, "g~2": 5, "G~3": 6, "g~4": 8, "g~5": 7}
    assert bench.attempts("g") == 4
    bench.hcp("verify a/g.col out/tours/g~2.tour")


def test_changed_inputs_are_solved_again_and_moved_ones_are_not(bench):
    bench.graph("in/same.col")
    bench.graph("in/edited.col")
    Path("in/many.g6").write_bytes(graph6(*map(nx.cycle_graph, (3, 4, 5))))
    bench.hcp("batch in --out out --jobs 1")
    bench.graph("in/edited.col", closed=False)
    Path("in/many.g6").write_bytes(graph6(nx.cycle_graph(3), nx.path_graph(4)))

    assert "changed, and are solved again: 2" in bench.hcp("batch in --out out --jobs 1").err
    now = {"edited": "infeasible", "many#1": "solved", "many#2": "infeasible", "same": "solved"}
    assert bench.statuses() == now
    assert sorted(os.listdir("out/tours")) == ["many#1.tour", "same.tour"]

    os.rename("in", "moved")
    bench.hcp("batch moved --out out")
    assert bench.statuses() == now
    assert bench.records()["same"]["input"] == "../moved/same.col"
    assert (bench.attempts("same"), bench.attempts("edited")) == (1, 2)


def test_a_batch_inside_its_input_folder_is_no_input(bench):
    bench.graph("in/g.col")
    for inputs in ("in", "in", "in/**/*"):
        bench.hcp(f"batch {inputs} --out in/out")
        assert bench.statuses("in/out") == {"g": "solved"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("nothing* --out out", "no such file"),
        ("marks --out out", "no graphs"),
        ("in --out in", "neither an empty folder nor a batch's"),
        ("in --out in/g.col", "neither an empty folder nor a batch's"),
        ("in --out out --method dfs", "no method 'dfs'"),
        ("in --out out --source 1", "takes no source"),
        ("in --out out --jobs 2 --scheduler 127.0.0.1:1", "each thread"),
    ],
)
def test_bad_usage_is_refused_before_any_work(bench, arguments, message):
    bench.graph("in/g.col")
    assert message in bench.hcp(f"batch {arguments}", code=2).err
    assert os.listdir("in") == ["g.col"]
    assert not bench.lines()


def test_file_names_are_harmless_and_distinct():
    names = ["a/b", "a%2Fb", "..", "a\\b", "é" * 200, "é" * 201]
    stems = [file_stem(name) for name in names]
    assert len(set(stems)) == len(names)
    assert all(len(s.encode()) < 250 and not {*s} & {*"/\\"} and s[0] != "." for s in stems)


def test_of_json_files_only_graphs_are_taken_from_folders_and_archives(bench):
    bench.graph("ring.col")
    Path("in").mkdir()
    bench.hcp("convert ring.col in/ring.json")
    Path("in/result.json").write_text('{"format": 1, "edges": 5, "vertices": [1, 2, 3, 4, 5]}')
    for out, given in (("a", "in"), ("b", shutil.make_archive("all", "gztar", "in"))):
        bench.hcp(f"batch --out {out}", given)
        assert bench.statuses(out) == {"ring": "solved"}
