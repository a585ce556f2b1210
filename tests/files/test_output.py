import errno
import os
import stat
import threading
from types import SimpleNamespace

import pytest

from hmmtts.errors import InputError
from hmmtts.files import output
from hmmtts.files.output import atomic_file, check_writable, make_folder, write_atomically
from hmmtts.files.replacing import check_output, check_own_outputs, remove_stale

posix = pytest.mark.skipif(os.name != "posix", reason="needs symbolic links, FIFOs or /dev/fd")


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


@posix
def test_a_link_and_a_mode_survive(old):
    old.chmod(0o640)
    link = old.with_name("link")
    link.symlink_to(old)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (old.read_bytes(), stat.S_IMODE(old.stat().st_mode)) == (b"new", 0o640)


@posix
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


@posix
def test_an_open_descriptor_is_written_in_place(old):
    with open(old, "ab") as file:
        write_atomically(f"/dev/fd/{file.fileno()}", b" and new")
    assert old.read_bytes() == b"old and new"


@pytest.mark.parametrize("link", [os.link, pytest.param(os.symlink, marks=posix)])
def test_an_input_is_never_the_output_under_any_name(old, link):
    link(old, old.with_name("link"))
    for name in ("old", "link"):
        with pytest.raises(InputError, match="also an input"):
            check_output(old.with_name(name), "audio", [old.with_name("absent"), old], force=True)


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


def test_a_name_that_ends_in_a_slash_is_a_folder(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        write_atomically(f"{tmp_path}/sub/", b"new")


@pytest.mark.parametrize(
    ("name", "allowed"),
    [("12:30?.wav", "12%3A30%3F.wav"), ("a*", "a%2A"), ("CON", "_CON"), ("aux.wav", "_aux.wav")],
)
def test_names_that_windows_reserves(tmp_path, monkeypatch, name, allowed):
    monkeypatch.setattr(output, "sys", SimpleNamespace(platform="win32"))
    with pytest.raises(InputError, match=f"does not allow this name; try {allowed}"):
        write_atomically(f"{tmp_path}/{name}", b"new")
    for given in name, "console.wav":
        write_atomically(tmp_path / output.system_name(given), b"new")

    assert set(os.listdir(tmp_path)) == {allowed, "console.wav"}


def test_checks_leave_nothing_behind(old):
    check_writable(old.with_name("new"))
    assert not list(make_folder(old.parent / "a/b").iterdir())
    assert sorted(os.listdir(old.parent)) == ["a", "old"]
    with pytest.raises(InputError, match="is a file"):
        make_folder(old)


@pytest.mark.parametrize("has_attributes", [True, False])
def test_a_name_of_our_choice_replaces_only_what_we_wrote(old, has_attributes, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOTSUP, "no attributes")

    if not has_attributes:
        monkeypatch.setattr(os, "setxattr", refuse, raising=False)
    ours, edited, moved = (old.with_name(name) for name in ("ours", "edited", "moved"))
    for path in ours, edited, old.with_name("before"):
        write_atomically(path, b"ours", own=True)
    edited.write_bytes(b"mine")
    old.with_name("before").rename(moved)
    check_own_outputs([ours, old.with_name("new")])
    for path in old, edited, moved:
        with pytest.raises(InputError, match=f"{path.name}: was not written .* --force"):
            check_own_outputs([ours, path])
        check_own_outputs([path], force=True)
    remove_stale([old, ours, edited, moved])
    assert [path.exists() for path in (old, ours, edited, moved)] == [True, False, True, True]


def test_what_a_killed_run_left_is_removed_but_not_what_is_being_written(old):
    left = old.with_name(".old.0123456789ab.part")
    left.touch()
    with atomic_file(old) as file:
        check_output(old, "audio", force=True)
        file.write(b"new")
    assert os.listdir(old.parent) == ["old"]
