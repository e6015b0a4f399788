import gzip
import os

import pytest

from hcp.formats.files import atomic_write, check_output


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    path = tmp_path / "out"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_write(path) as file:
        file.write("new")
        raise KeyboardInterrupt
    assert path.read_text() == "old" and os.listdir(tmp_path) == ["out"]


def test_links_and_permissions_survive(tmp_path):
    path, link = tmp_path / "out", tmp_path / "link"
    path.touch(0o600)
    link.symlink_to(path)
    with atomic_write(link) as file:
        file.write("né")
    assert path.read_bytes() == "né".encode() and link.is_symlink()
    assert path.stat().st_mode & 0o777 == 0o600


def test_text_is_packed_as_its_name_says(tmp_path):
    with atomic_write(tmp_path / "out.gz") as file:
        file.write("né\n")
    assert gzip.decompress((tmp_path / "out.gz").read_bytes()) == "né\n".encode()


def test_errors_name_the_users_path(tmp_path):
    for path in (tmp_path, tmp_path / "missing" / "out"):
        with pytest.raises(OSError) as caught:
            check_output(path)
        assert caught.value.filename == str(path)
    check_output(tmp_path / "out")
    assert not os.listdir(tmp_path)
