"""A kernel's cache, tried on a tiny kernel in a folder of its own."""

import importlib.util
import inspect
import sys
import warnings
from pathlib import Path

import pytest
from numba import config, types

from chainpact.entity_models.solvers.compiled import cache
from chainpact.entity_models.solvers.fleets.kernel import entry as trip_search
from chainpact.entity_models.solvers.search.kernel import entry as search
from chainpact.entity_models.solvers.search.shop.kernel import entry as shop


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Loads the kernel as a new process would. Returns whether it was compiled, and the warnings."""
    (tmp_path / "tiny_kernel.py").write_text("def double(x):\n    return 2 * x\n")
    spec = importlib.util.spec_from_file_location("tiny_kernel", tmp_path / "tiny_kernel.py")
    monkeypatch.setitem(sys.modules, "tiny_kernel", module := importlib.util.module_from_spec(spec))
    monkeypatch.setattr(config, "CACHE_DIR", "")
    spec.loader.exec_module(module)

    def load():
        announced = []
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            kernel = cache.Kernel(module.double, lambda: (types.int64,))
            assert kernel.load(lambda: announced.append(True))(21) == 42
        return bool(announced), [str(warning.message) for warning in caught]

    return load


def test_only_the_first_start_and_an_edit_of_any_file_compile(start, tmp_path):
    assert [start(), start()] == [(True, []), (False, [])]
    (tmp_path / "other.py").write_text("EDITED = True")
    assert [start(), start()] == [(True, []), (False, [])]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda old: old[: len(old) // 2], lambda old: old[:40] + bytes(len(old) - 40)]
)
def test_a_damaged_file_is_reported_once_and_replaced(start, tmp_path, suffix, damage):
    start()
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert start() == (True, [f"{path} is damaged or cannot be read, so the planner is compiled again."])
    assert start() == (False, [])


def test_without_a_writable_folder_it_compiles_and_names_the_remedy(start, tmp_path, monkeypatch):
    # The one place that Numba may use lies below a file, which stops even a superuser.
    (tmp_path / "blocked").write_text("")
    monkeypatch.setattr(config, "CACHE_DIR", str(tmp_path / "blocked" / "cache"))
    monkeypatch.setattr(config, "CACHE_LOCATOR_CLASSES", "UserProvidedCacheLocator")
    compiled, (warning,) = start()
    assert compiled and "NUMBA_CACHE_DIR" in warning


def test_a_full_disk_costs_only_a_warning(start, monkeypatch):
    def fail(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(cache._CheckedFiles, "_open_for_write", fail)
    compiled, (warning,) = start()
    assert compiled and "No space left" in warning


@pytest.mark.parametrize(
    ("entry", "some"),
    [(search, {"score.py", "calendar.py"}), (trip_search, {"score.py", "calendar.py"}), (shop, {"walk.py"})],
)
def test_the_key_covers_every_function_that_a_kernel_calls(entry, some):
    called = [entry.execute]
    for function in called:
        named = map(function.__globals__.get, function.__code__.co_names)
        called += {each for each in named if inspect.isfunction(each)} - set(called)
    files = {Path(inspect.getfile(function)) for function in called}
    assert some <= {path.name for path in files}
    assert files <= set(cache.sources(entry.execute))
