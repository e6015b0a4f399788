import os

import numba
import pytest

from lpdp.base import cache

EXISTING, RENAMED, DELETED = "lpdp.base.cache.read", "lpdp.base.cache.gone", "lpdp.gone.read"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path / "hcp"


def name(function, version):
    return f"{function}-{version:032x}"


def test_only_what_is_long_unused_and_superseded_or_gone_is_removed(folder):
    old = {
        "superseded": name(EXISTING, 1),
        "superseded, but read again": name(EXISTING, 2),
        "the last of its kernel": name("lpdp.base.cache.write", 1),
        "renamed": name(RENAMED, 1),
        "deleted": name(DELETED, 1),
        "deleted here, but read by another installation": name(DELETED, 2),
    }
    for entry in old.values():
        cache.write(entry, b"code")
    (folder / f"{name(EXISTING, 3)}.0123456789abcdef").write_text("a killed process's draft")
    (folder / f"{name('all', 1)}.numba" / "lpdp").mkdir(parents=True)
    (folder / "notes.txt").write_text("not ours")
    for entry in folder.iterdir():
        os.utime(entry, (0, 0))
    for kind, entry in old.items():
        assert "read" not in kind or cache.read(entry) == b"code"

    cache._sweep.cache_clear()  # as in a later process
    cache.write(name(RENAMED, 2), b"new")
    kept = {kind for kind, entry in old.items() if cache.read(entry)}
    assert kept == old.keys() - {"superseded", "renamed", "deleted"}
    assert cache.read(name(RENAMED, 2)) == b"new"
    assert [file.name for file in folder.iterdir() if file.suffix != ".kernel"] == ["notes.txt"]


def test_a_writable_folder_is_no_obstacle_and_is_left_clean(folder):
    assert cache.obstacle() is None
    assert list(folder.iterdir()) == []


def test_without_a_home_nothing_is_written_to_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setattr(os.path, "expanduser", lambda path: path)  # as for a user without an entry
    monkeypatch.chdir(tmp_path)
    cache.write(name(EXISTING, 1), b"code")
    assert "no home folder" in cache.obstacle()
    assert list(tmp_path.iterdir()) == []
