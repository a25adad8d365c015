import os
import subprocess
import sys
import threading
from types import SimpleNamespace
from unittest import mock

import pytest

from rcm.kernels.compiler import IS_COMPILED
from rcm.kernels.entries import ENTRIES
from rcm.method import warmup

pytestmark = pytest.mark.skipif(not IS_COMPILED, reason="plain Python compiles nothing")


@pytest.fixture
def entries(tmp_path):
    """Stand-ins for the entry points, with nothing cached and nothing to compile."""
    stand_ins = {
        name: SimpleNamespace(cache=SimpleNamespace(folder=tmp_path / name, is_whole=False))
        for name in ENTRIES
    }
    calls = {name: mock.Mock() for name in ENTRIES}
    with (
        mock.patch.dict(ENTRIES, stand_ins),
        mock.patch.dict(warmup._FIRST_CALLS, calls),
        mock.patch.object(warmup, "_WAITED_FOR", set()),
    ):
        yield stand_ins


def test_each_first_call_reaches_its_entry_point():
    assert set(warmup._FIRST_CALLS) == set(ENTRIES)
    for name, first_call in warmup._FIRST_CALLS.items():
        kind = type(ENTRIES[name])
        with mock.patch.object(kind, "__call__", autospec=True, side_effect=kind.__call__) as spy:
            first_call(warmup.Problem("x^2"))
        assert ENTRIES[name] in [call.args[0] for call in spy.call_args_list]


def test_what_is_missing_is_compiled_in_another_process(entries):
    with mock.patch("subprocess.call") as call:
        warmup._compile_elsewhere()
    assert call.call_args.args[0][1:] == ["-m", "rcm.warmup"]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no lock")
def test_a_server_waits_for_the_process_that_is_compiling(entries):
    server = threading.Thread(target=warmup._compile_elsewhere)
    with mock.patch("subprocess.call") as call:
        with warmup._turn_to_compile():
            server.start()
            server.join(0.3)
            assert server.is_alive()
            for entry in entries.values():
                entry.cache.is_whole = True
        server.join()
    call.assert_not_called()


def test_on_a_full_disk_the_compiler_gives_way_to_the_server(entries):
    with pytest.raises(SystemExit, match="disk"):
        warmup.fill_cache()
    assert sum(call.called for call in warmup._FIRST_CALLS.values()) == 1
    with mock.patch("subprocess.call"):
        warmup.load("walk")
    warmup._background_compiler.cache_clear()
    warmup._FIRST_CALLS["walk"].assert_called_once()


FIRST_LAUNCH = """
import subprocess, sys, threading, rcm, rcm.method.warmup
subprocess.call = lambda *_, **__: threading.Event().wait()  # A compiler that never finishes.
rcm.method.warmup._PLAIN_SECONDS = 0
rcm.method.warmup.start()
run = rcm.descend(rcm.Problem("x^4 + y^4 - 4xy + x", "x^2 + y^2 <= 9"), rng=0).playback()
print(run.path.tolist(), "numba" in sys.modules)
"""


def test_a_first_launch_takes_the_same_run_without_numba(tmp_path):
    variables = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output(
        [sys.executable, "-c", FIRST_LAUNCH], env=variables, text=True
    )
    run = warmup.descend(warmup.Problem("x^4 + y^4 - 4xy + x", "x^2 + y^2 <= 9"), rng=0)
    assert printed == f"{run.path.tolist()} False\n"
