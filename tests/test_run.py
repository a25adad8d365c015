"""run.py on a temporary checkout, whose pip and app only write down how they were called."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

pytestmark = pytest.mark.skipif(os.name == "nt", reason="uses links and signals")

RECORDER = """
import contextlib
import json, os, sys, time
name = __spec__.name.partition(".__main__")[0]
with open("calls", "a") as file:
    print(json.dumps([name, os.getpid(), sys.argv[1:], sys.prefix, dict(os.environ)]), file=file)
if name == os.environ.get("HANG"):
    time.sleep(600)
sys.exit(name == os.environ.get("FAIL"))
"""
MODULES = ("pip/__main__", "rcm/__main__", "rcm/warmup", "ruff", "mypy", "pytest")


class Checkout:
    """The stand-ins lie in the working folder, so `python -m` finds them first."""

    def __init__(self, root):
        self.root, self.home = root, root / ".venv"
        shutil.copy(Path(__file__).parent.parent / "run.py", root)
        files = {f"{module}.py": RECORDER for module in MODULES} | {
            "pip/__init__.py": "__version__ = '25.0'",
            "rcm/__init__.py": "",
            "benchmarks/__init__.py": "",
            "benchmarks/harness.py": "",
            "tools/npm": '#!/bin/sh\nmkdir -p node_modules; echo "$@" >> npm-calls',
            "tools/firefox": "",
            "requirements.txt": "numba>=1; os_name == 'posix'  # A comment\nstreamlit<2\n",
            "requirements-test.txt": "pytest\n",
            "package.json": "{}",
        }
        for name, text in files.items():
            (root / name).parent.mkdir(exist_ok=True)
            (root / name).write_text(text)
        for tool in (root / "tools").iterdir():
            tool.chmod(0o755)

    def start(self, *arguments, **variables):
        (self.root / "calls").write_text("")
        path = f"{self.root / 'tools'}{os.pathsep}{os.environ['PATH']}"
        command = [sys.executable, self.root / "run.py", *arguments]
        return subprocess.Popen(command, env={"PATH": path, **variables})

    def run(self, *arguments, **variables):
        return self.start(*arguments, **variables).wait(120)

    def calls(self, name):
        lines = (self.root / "calls").read_text().split("\n")[:-1]
        keys = ("name", "pid", "arguments", "prefix", "variables")
        calls = (dict(zip(keys, json.loads(line), strict=True)) for line in lines)
        return [call for call in calls if call["name"] == name]

    def wait_for(self, name):
        for _ in range(2400):
            if self.calls(name):
                return self.calls(name)[0]
            time.sleep(0.05)
        pytest.fail(f"{name} was never called")


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path)


def test_the_first_launch_installs_in_two_steps_and_compiles_between_them(checkout, capfd):
    assert checkout.run("--server.port=1") == 0
    first, second = (call["arguments"] for call in checkout.calls("pip"))
    assert first[-1] == "numba>=1; os_name == 'posix'" and "streamlit<2" not in first
    assert "requirements.txt" in second and "--no-compile" in second
    assert checkout.wait_for("rcm.warmup")["prefix"] == str(checkout.home)
    assert checkout.calls("rcm")[0]["arguments"] == ["app", "--server.port=1"]
    assert (checkout.home / "bin/python").is_symlink()
    assert "Step 2 of 2" in capfd.readouterr().out

    assert checkout.run() == 0
    assert not checkout.calls("pip")


def test_a_failed_installation_is_tried_again(checkout):
    assert checkout.run(FAIL="pip") == 1
    assert not checkout.calls("rcm")
    assert checkout.run() == 0
    assert checkout.calls("pip") and checkout.calls("rcm")[0]["prefix"] == str(checkout.home)


def test_a_venv_of_the_users_own_is_left_alone(checkout):
    checkout.home.mkdir()
    (checkout.home / "pyvenv.cfg").write_text("mine")
    assert checkout.run() == 0
    assert [(p.name, p.read_text()) for p in checkout.home.iterdir()] == [("pyvenv.cfg", "mine")]
    assert checkout.calls("rcm")[0]["prefix"] == str(checkout.root / ".venv-rcm")


def test_the_venv_of_release_1_0_is_kept(checkout):
    subprocess.check_call([sys.executable, "-m", "venv", "--without-pip", checkout.home])
    shutil.copy(checkout.root / "requirements.txt", checkout.home / "installed-requirements.txt")
    assert checkout.run() == 0
    assert not checkout.calls("pip")
    assert checkout.calls("rcm")[0]["prefix"] == str(checkout.home)


def test_it_recovers_when_its_python_has_gone(checkout):
    checkout.run()
    (checkout.home / "notes.txt").write_text("mine")
    for link in (checkout.home / "bin").glob("python*"):
        link.unlink()
        link.symlink_to(checkout.root / "gone")
    assert checkout.run() == 0
    assert "--force-reinstall" in checkout.calls("pip")[0]["arguments"]
    assert checkout.calls("rcm")[0]["prefix"] == str(checkout.home)
    assert (checkout.home / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize(("busy", "arguments"), [("rcm", []), ("pip", []), ("pytest", ["test"])])
def test_sigterm_leaves_nothing_running(checkout, busy, arguments):
    process = checkout.start(*arguments, HANG=busy)
    worker = psutil.Process(checkout.wait_for(busy)["pid"])
    process.send_signal(signal.SIGTERM)
    assert process.wait(60) != 0
    with contextlib.suppress(psutil.NoSuchProcess):
        for _ in range(600):
            if worker.status() == psutil.STATUS_ZOMBIE:
                return
            time.sleep(0.05)
        worker.kill()
        pytest.fail(f"{busy} was left running")


def test_check_and_test_cover_javascript_and_plain_python(checkout):
    assert checkout.run("check", FAIL="mypy") == 1
    assert checkout.run("check") == 0
    assert checkout.run("test") == 0
    install, *others = (checkout.root / "npm-calls").read_text().splitlines()
    assert install.startswith("install --no-package-lock")
    assert others == ["run check", "run check", "test"]
    switches = [call["variables"].get("NUMBA_DISABLE_JIT") for call in checkout.calls("pytest")]
    assert switches == [None, "1"]


def test_bytecode_that_pip_left_out_is_saved_even_where_python_is_told_not_to(checkout):
    assert checkout.run(PYTHONDONTWRITEBYTECODE="1") == 0
    assert list((checkout.root / "rcm/__pycache__").glob("__main__.*.pyc"))
