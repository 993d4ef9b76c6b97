import errno
import subprocess
import sys
from types import SimpleNamespace

import pytest
from sample_result import sample_planned
from small_experiments import small_experiment

from chainpact import InputError, run, run_experiment, save_result
from chainpact.io import locks
from chainpact.io.locks import Lock

HOLDER = """
import sys
from pathlib import Path
from chainpact.io.locks import Lock

held = [Lock(Path(name)) for name in sys.argv[1:]]
print("held", flush=True)
sys.stdin.read()
"""


def test_another_process_is_kept_out_until_it_is_killed(tmp_path):
    stores = [tmp_path / "run.sqlite", tmp_path / "experiment.sqlite"]
    stores[0].write_text("under way")
    writers = (
        lambda: run("two-plants", out=tmp_path, resume=True),
        lambda: run("two-plants", out=tmp_path, overwrite=True),
        lambda: save_result(sample_planned(), tmp_path, overwrite=True),
        lambda: run_experiment(small_experiment(), tmp_path, resume=True),
    )
    command = [sys.executable, "-c", HOLDER, *stores]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline().strip() == b"held"
        for write in writers:
            with pytest.raises(InputError, match="another process"):
                write()
        holder.kill()
    for store in stores:
        Lock(store).release()
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"run.sqlite": "under way"}


def test_one_process_may_lock_a_file_again_but_only_once_as_sole(tmp_path):
    old = Lock(tmp_path / "store")
    with Lock(tmp_path / "store", sole=True), pytest.raises(InputError, match="another process or thread"):
        Lock(tmp_path / "store", sole=True)
    assert list(tmp_path.iterdir())
    del old
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("number", "is_taken"), [(errno.EACCES, True), (errno.ENOLCK, False)])
def test_windows_locks_in_its_own_way_and_a_drive_without_locks_is_free(
    number, is_taken, tmp_path, monkeypatch
):
    def locking(descriptor, mode, size):
        raise OSError(number, "refused")

    monkeypatch.setattr(locks, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(locking=locking, LK_NBLCK=2))
    if is_taken:
        with pytest.raises(InputError, match="another process"):
            Lock(tmp_path / "store")
    else:
        Lock(tmp_path / "store").release()
        assert not list(tmp_path.iterdir())
