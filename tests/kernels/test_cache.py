"""The compile cache, on a small entry point of its own in a temporary folder."""

import errno
import importlib.util
import sys
from unittest import mock

import pytest

from rcm.kernels.compiler import IS_COMPILED

if not IS_COMPILED:
    pytest.skip("plain Python compiles nothing", allow_module_level=True)

import numba

from rcm.kernels import native


@pytest.fixture
def launch(tmp_path, monkeypatch):
    """Each call is a new launch from the checkout of that name."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))

    def launch(checkout="first", factor=2):
        path = tmp_path / checkout / "small.py"
        path.parent.mkdir(exist_ok=True)
        path.write_text("def scaled(x):\n    return x * FACTOR\n")
        (path.parent / "beside.py").write_text(f"FACTOR = {factor}")
        spec = importlib.util.spec_from_file_location("small", path)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "small", module)
        spec.loader.exec_module(module)
        module.FACTOR = factor
        native._fingerprint.cache_clear()
        return native.Entry(module.scaled)

    return launch


def was_loaded_from_disk(entry):
    return bool(entry._kernel.stats.cache_hits)


def test_a_second_launch_loads_what_the_first_compiled(launch):
    first = launch()
    assert (first.is_cached, first(3), first.is_cached) == (False, 6, True)
    second = launch()
    assert (second.is_cached, second(3), was_loaded_from_disk(second)) == (True, 6, True)


def test_what_is_compiled_for_something_else_does_not_count(launch):
    launch()(3)
    assert not launch("second").is_cached
    with mock.patch.object(sys, "version", "3.99.0"):
        assert not launch().is_cached
    with mock.patch.object(numba, "__version__", "0.99.0"):
        assert not launch().is_cached
    assert launch().is_cached
    changed = launch(factor=5)
    assert (changed.is_cached, changed(3)) == (False, 15)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda data: data[:40], lambda d: bytes(len(d))])
def test_a_damaged_file_is_replaced(launch, tmp_path, suffix, damage):
    launch()(3)
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    second = launch()
    assert (second.is_cached, second(3), second.is_cached) == (False, 6, True)
    third = launch()
    assert (third(3), was_loaded_from_disk(third)) == (6, True)


def test_a_damaged_file_that_cannot_be_removed_is_passed_by(launch, tmp_path):
    launch()(3)
    next(tmp_path.rglob("*.nbi")).write_bytes(b"")
    with mock.patch("pathlib.Path.unlink", side_effect=PermissionError):
        assert launch()(3) == 6


@pytest.mark.parametrize("failing", ["os.replace", "os.makedirs", "pathlib.Path.mkdir"])
def test_a_full_disk_costs_only_the_cache(launch, tmp_path, failing):
    entry = launch()
    with mock.patch(failing, side_effect=OSError(errno.ENOSPC, "No space left on device")):
        assert entry(3) == 6
    assert not entry.is_cached
    assert not list(tmp_path.rglob("*.nb[ic]"))
