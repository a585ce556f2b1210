import os
import pickle
import time

import pytest

from hmmtts.errors import InputError, InputWarning, warn
from hmmtts.training.runtime import work_folder
from hmmtts.training.runtime.run import Run
from hmmtts.training.runtime.work_folder import WorkFolder
from hmmtts.training.runtime.workers import local_workers


def test_keys_follow_the_release_and_the_source_but_not_compiled_files(tmp_path, monkeypatch):
    package = tmp_path / "package"
    (package / "__pycache__").mkdir(parents=True)
    monkeypatch.setattr(work_folder, "_PACKAGE", package)

    def key_after(name, text):
        (package / name).write_text(text)
        return WorkFolder(tmp_path / "work").key("features")

    first = key_after("trees.py", "FLOOR = 1")
    assert key_after("__pycache__/trees.pyc", "compiled") == first
    assert key_after("trees.py", "FLOOR = 2") != first
    assert key_after("trees.py", "FLOOR = 1") == first
    assert key_after("version.py", '__version__ = "99.0"') != first


def test_joblibs_workers_overlap_maps_pass_on_warnings_and_report_a_death(tmp_path):
    with local_workers(2) as workers:
        run = Run(WorkFolder(tmp_path), workers)
        assert os.getpid() not in set(run.map("", os.getpid, [(), ()]))
        slow = run.map("", time.sleep, [(0.02,)] * 12)
        assert list(run.map("", abs, [(-1,), (-2,)])) == [1, 2]
        assert len(list(slow)) == 12
        with pytest.warns(InputWarning, match="from a worker"):
            list(run.map("", warn, [("from a worker",)]))
    with pytest.raises(InputError, match="worker process was killed"), local_workers(2) as workers:
        list(workers(os._exit, [(1,), (1,)]))


def test_a_pickle_in_the_work_folder_is_never_run(tmp_path):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "sprung"),)

    work = WorkFolder(tmp_path / "work")
    work_folder.write_entry(work.path / "stages/key", pickle.dumps(Trap()))
    assert work.fetch("key", dict[str, float]) is None
    assert not (tmp_path / "sprung").exists()


def test_a_link_in_the_work_folder_is_never_written_through(tmp_path):
    work, mine = WorkFolder(tmp_path / "work"), tmp_path / "mine"
    mine.write_text("mine")
    (work.path / "stages/key").symlink_to(mine)
    work.store("key", {"a": 1.5})
    assert (mine.read_text(), work.fetch("key", dict[str, float])) == ("mine", {"a": 1.5})
    (work.path / "lock").symlink_to(mine)
    with pytest.raises(InputError, match="is a link"):
        WorkFolder(work.path)
