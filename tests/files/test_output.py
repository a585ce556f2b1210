import errno
import os
import stat
import threading

import pytest

from hmmtts.errors import InputError
from hmmtts.files.output import atomic_file, check_writable, make_folder, write_atomically


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old").write_bytes(b"old")
    return tmp_path / "old"


@pytest.mark.parametrize(
    ("failure", "seen"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "full"), InputError)],
)
def test_a_failure_leaves_the_old_file_and_nothing_else(old, failure, seen):
    with pytest.raises(seen), atomic_file(old) as file:
        file.write(b"new")
        raise failure
    assert old.read_bytes() == b"old"
    assert list(old.parent.iterdir()) == [old]


def test_a_link_and_a_mode_survive(old):
    old.chmod(0o640)
    link = old.with_name("link")
    link.symlink_to(old)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (old.read_bytes(), stat.S_IMODE(old.stat().st_mode)) == (b"new", 0o640)


def test_a_pipe_is_written_and_not_replaced(tmp_path):
    pipe, received = tmp_path / "pipe", []
    os.mkfifo(pipe)
    check_writable(pipe)  # must not wait for a reader
    reader = threading.Thread(target=lambda: received.append(pipe.read_bytes()))
    reader.start()
    with atomic_file(pipe) as file:
        file.write(b"?ew")
        file.seek(0)
        file.write(b"n")
    reader.join()
    assert received == [b"new"]
    assert pipe.is_fifo()


def test_an_open_descriptor_is_written_in_place(old):
    with open(old, "ab") as file:
        write_atomically(f"/dev/fd/{file.fileno()}", b" and new")
    assert old.read_bytes() == b"old and new"


def test_an_input_is_never_the_output_under_any_name(old):
    old.with_name("soft").symlink_to(old)
    old.with_name("hard").hardlink_to(old)
    for name in ("old", "soft", "hard"):
        with pytest.raises(InputError, match="also an input"):
            check_writable(old.with_name(name), [old.with_name("absent"), old])


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        (".", "is a folder"),
        ("absent/a", "create its folder"),
        ("old/a", "written"),
        ("a" * 300, "long"),
    ],
)
def test_unwritable_outputs_are_noticed_first(old, name, cause):
    with pytest.raises(InputError, match=cause):
        check_writable(old.parent / name)


def test_checks_leave_nothing_behind(old):
    check_writable(old.with_name("new"))
    assert not list(make_folder(old.parent / "a/b").iterdir())
    assert sorted(os.listdir(old.parent)) == ["a", "old"]
    with pytest.raises(InputError, match="is a file"):
        make_folder(old)
