"""Set up a private environment in .venv, and then open the app or run the checks.

python run.py [flags for Streamlit]    open the app
python run.py test [flags for pytest]  run all the tests
python run.py check                    run ruff and mypy
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def python(*arguments: str) -> int:
    return subprocess.call([str(PYTHON), *arguments], cwd=ROOT)


def install(requirements: str) -> None:
    """Does nothing if this very list is installed already."""
    stamp, wanted = HOME / f"installed-{requirements}", (ROOT / requirements).read_text()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing {requirements} into .venv. This happens once.", flush=True)
    if not (PYTHON.exists() and any(HOME.glob("installed-*"))):
        venv.create(HOME, with_pip=True, clear=True)
    if python("-m", "pip", "install", "--quiet", "-r", requirements):
        sys.exit("The installation failed; pip's message above says why.")
    stamp.write_text(wanted)


def install_chromium() -> None:
    if not python("-m", "benchmarks.harness"):
        return
    print("Installing Chromium for the browser tests.", flush=True)
    if shutil.which("apt-get") and os.geteuid() == 0:
        subprocess.call(["apt-get", "update", "-qq"])
        quiet = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        subprocess.call(["apt-get", "install", "-y", "-qq", "chromium"], env=quiet)
    if python("-m", "benchmarks.harness") and python("-m", "playwright", "install", "chromium"):
        sys.exit("Install Chromium or Chrome, or set RCM_CHROMIUM to its path.")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - any Python may run this file
        sys.exit("rcm needs Python 3.11 or later.")
    install("requirements.txt")
    if arguments[:1] not in (["test"], ["check"]):
        return python("-m", "rcm", "app", *arguments)
    install("requirements-test.txt")
    if arguments[0] == "check":
        checks = (("ruff", "check", "."), ("ruff", "format", "--check", "."), ("mypy",))
        return max(python("-m", *check) for check in checks)
    install_chromium()
    return python("-m", "pytest", *arguments[1:])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
