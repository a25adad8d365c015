"""The compile cache, on a small entry point of its own in a temporary folder."""

import errno
import importlib.util
import sys
from unittest import mock

import numpy as np
import pytest

from rcm.kernels.compiler import IS_COMPILED

if not IS_COMPILED:
    pytest.skip("plain Python compiles nothing", allow_module_level=True)

from rcm.kernels import cache, native
from rcm.kernels.entries import Entry


class Launched(Entry):
    def __call__(self, number):
        super().__call__(x := np.array([number]))
        assert self._compiled
        return x[0]


@pytest.fixture
def launch(tmp_path, monkeypatch):
    """Each call is a new launch from the checkout of that name."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))

    def launch(checkout="first", factor=2):
        path = tmp_path / checkout / "small.py"
        path.parent.mkdir(exist_ok=True)
        path.write_text("def scale(first, allowance, x):\n    x[0] *= FACTOR\n    return -1\n")
        (path.parent / "beside.py").write_text(f"FACTOR = {factor}")
        spec = importlib.util.spec_from_file_location("small", path)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "small", module)
        spec.loader.exec_module(module)
        module.FACTOR = factor
        cache.fingerprint.cache_clear()
        cache._compiler.cache_clear()
        return Launched(module.scale)

    yield launch
    cache._compiler.cache_clear()


def was_loaded_from_disk(entry):
    return bool(entry._compiled.stats.cache_hits)


def test_a_second_launch_loads_what_the_first_compiled(launch):
    first = launch()
    assert (first.cache.is_whole, first(3), first.cache.is_whole) == (False, 6, True)
    second = launch()
    assert (second.cache.is_whole, second(3), was_loaded_from_disk(second)) == (True, 6, True)


def test_what_is_compiled_for_something_else_does_not_count(launch):
    launch()(3)
    assert not launch("second").cache.is_whole
    with mock.patch.object(sys, "version", "3.99.0"):
        assert not launch().cache.is_whole
    with mock.patch("importlib.metadata.distributions", return_value=[mock.Mock(version="0.99")]):
        assert not launch().cache.is_whole
    assert launch().cache.is_whole
    changed = launch(factor=5)
    assert (changed.cache.is_whole, changed(3)) == (False, 15)


def with_a_hole(data):
    start, size = len(data) // 8, min(4096, len(data) // 2)
    return data[:start] + bytes(size) + data[start + size :]


@pytest.mark.parametrize("name", ["*.nbi", "*.nbc", "checksum"])
@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda data: data[: len(data) // 2], with_a_hole]
)
def test_a_damaged_file_is_replaced(launch, tmp_path, name, damage):
    launch()(3)
    (path,) = tmp_path.rglob(name)
    path.write_bytes(damage(path.read_bytes()))
    second = launch()
    assert (second.cache.is_whole, second(3), second.cache.is_whole) == (False, 6, True)
    third = launch()
    assert (third(3), was_loaded_from_disk(third)) == (6, True)


def test_a_damaged_file_that_cannot_be_removed_is_passed_by(launch, tmp_path):
    launch()(3)
    next(tmp_path.rglob("*.nbi")).write_bytes(b"")
    with mock.patch("os.unlink", side_effect=PermissionError):
        assert launch()(3) == 6


@pytest.mark.parametrize("failing", ["os.replace", "os.makedirs", "pathlib.Path.mkdir"])
def test_a_full_disk_costs_only_the_cache(launch, tmp_path, failing):
    entry = launch()
    with mock.patch(failing, side_effect=OSError(errno.ENOSPC, "No space left on device")):
        assert entry(3) == 6
    assert not entry.cache.is_whole
    assert not list(tmp_path.rglob("*.nb[ic]"))


def test_plain_python_takes_over_from_a_numba_that_fails(launch):
    entry, x = launch(), np.array([3])
    with (
        mock.patch.object(native, "load", side_effect=ImportError("needs NumPy 1")),
        pytest.warns(RuntimeWarning, match="plain Python.*needs NumPy 1"),
    ):
        Entry.__call__(entry, x)
    assert x[0] == 6
