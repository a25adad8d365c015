"""Set up a private environment in .venv, and then open the app or run the checks.

python run.py [flags for Streamlit]  open the app
python run.py test                   run all the tests
python run.py test FLAGS             run pytest alone, with these flags
python run.py check                  run ruff, mypy, ESLint and TypeScript's checks

A .venv that you made yourself is left alone, and .venv-rcm is used instead.
"""

from __future__ import annotations

import os
import re
import shutil
import signal
import subprocess
import sys
import venv
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent
HOMES = (".venv", ".venv-rcm")
# Not needed to compile the kernels, which can go on while these are installed.
INSTALLED_LAST = ("streamlit", "plotly", "sympy", "mpmath", "clarabel", "msgspec")
# These tests run a second time with the kernels as plain Python, where every index is checked.
PLAIN_PYTHON_TESTS = ("tests/kernels", "tests/method/test_line_search.py")
IN_PARALLEL = ("--numprocesses=logical", "--maxprocesses=8", "--dist=worksteal")
SILENT = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}

children: list[subprocess.Popen[bytes]] = []


def say(text: str) -> None:
    print(f"rcm: {text}", flush=True)


def start(*command: str | Path, **options: Any) -> subprocess.Popen[bytes]:
    children.append(subprocess.Popen(command, cwd=ROOT, **options))
    return children[-1]


def stop(child: subprocess.Popen[bytes]) -> None:
    if child.poll() is not None:
        return
    if sys.platform != "win32" and os.getpgid(child.pid) == child.pid:
        os.killpg(child.pid, signal.SIGTERM)
    else:
        child.terminate()


def succeeds(*command: str | Path) -> bool:
    try:
        return not start(*command, **SILENT).wait()
    except OSError:
        return False


class Environment:
    """A virtual environment of this script's own. Files named installed-* mark it as such."""

    def __init__(self) -> None:
        for name in HOMES:
            self.home = ROOT / name
            if not os.path.lexists(self.home) or any(self.home.glob("installed-*")):
                break
        else:
            sys.exit(f"rcm: {' and '.join(HOMES)} were not made by run.py. Rename one of them.")
        self.scripts = self.home / ("Scripts" if os.name == "nt" else "bin")
        self.python = self.scripts / ("python.exe" if os.name == "nt" else "python")
        self.is_repaired = False

    def run(self, *arguments: str, **variables: str) -> int:
        return start(self.python, *arguments, env={**os.environ, **variables}).wait()

    def npm(self, *arguments: str) -> int:
        """Node comes with the test requirements."""
        path = os.pathsep.join([str(self.scripts), os.environ.get("PATH", os.defpath)])
        npm = shutil.which("npm", path=path) or "npm"
        return start(npm, *arguments, env={**os.environ, "PATH": path}).wait()

    def create(self) -> None:
        """Make it, or repair it if its Python has gone or has become another version."""
        check = "import os, sysconfig; os.listdir(sysconfig.get_path('purelib'))"
        if succeeds(self.python, "-c", check):
            return
        self.is_repaired = self.scripts.exists()
        verb = "Repairing" if self.is_repaired else "Making"
        say(f"{verb} a private Python environment in {self.home.name}.")
        self.home.mkdir(exist_ok=True)
        (self.home / "installed-by-run.py").touch()
        (self.home / ".gitignore").write_text("*\n")
        for path in (*self.scripts.glob("python*"), *self.home.glob("installed-requirements*")):
            if re.fullmatch(r"pythonw?[\d.]*(exe)?|installed-.*", path.name):
                path.unlink()
        # A relocatable Python finds its library beside itself, so a copy of it would not start.
        venv.create(self.home, symlinks=os.name != "nt")

    def pip(self) -> list[str | Path]:
        """The pip that is here already, if it can install elsewhere: a new one takes seconds."""
        check = "import pip; assert tuple(map(int, pip.__version__.split('.')[:2])) >= (22, 3)"
        if succeeds(sys.executable, "-c", check):
            return [sys.executable, "-m", "pip", "--python", self.python]
        if not succeeds(self.python, "-m", "pip", "--version") and self.run("-m", "ensurepip"):
            sys.exit("rcm: This Python has no pip. On Debian or Ubuntu, install python3-venv.")
        return [self.python, "-m", "pip"]

    def pip_install(self, *what: str) -> None:
        # Python compiles the few modules that are used when it first imports them.
        flags = ["--no-compile", "--no-warn-script-location", "--disable-pip-version-check"]
        flags += ["--force-reinstall"] * self.is_repaired
        # pip starts a second pip, and in a session of their own both can be stopped.
        if start(*self.pip(), "install", *flags, *what, start_new_session=True).wait():
            sys.exit("rcm: The installation failed; pip's message above says why.")

    def install(self, requirements: str, compile_meanwhile: bool = False) -> None:
        """Does nothing if this very list is installed already."""
        stamp, wanted = self.home / f"installed-{requirements}", (ROOT / requirements).read_text()
        if stamp.exists() and stamp.read_text() == wanted:
            return
        say(f"Installing {requirements} into {self.home.name}. This happens once.")
        # A repair replaces every package, which it must not do under the compiler.
        if compile_meanwhile and not self.is_repaired:
            lines = (line.partition("#")[0].strip() for line in wanted.splitlines())
            say("Step 1 of 2: the numerical libraries.")
            self.pip_install(*(n for n in lines if n and not n.startswith(INSTALLED_LAST)))
            start(self.python, "-m", "rcm.warmup", **SILENT)
            say("Step 2 of 2: the app's libraries. Meanwhile the solver is being compiled.")
        self.pip_install("-r", requirements, "pip")
        stamp.write_text(wanted)


def apt_install(package: str) -> None:
    """Only where that needs no password, as on a build server."""
    if shutil.which("apt-get") and os.geteuid() == 0:
        say(f"Installing {package} for the browser tests.")
        start("apt-get", "update", "-qq").wait()
        unasked = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        start("apt-get", "install", "-y", "-qq", package, env=unasked).wait()


def install_browsers(environment: Environment) -> None:
    """Chromium is needed. Without Firefox, its one test is skipped."""

    def has_chromium() -> bool:
        return not environment.run("-m", "benchmarks.harness")

    if not (shutil.which("firefox") or shutil.which("firefox-esr")):
        apt_install("firefox-esr")
    if has_chromium():
        return
    apt_install("chromium-headless-shell")
    if not has_chromium() and environment.run("-m", "playwright", "install", "chromium"):
        sys.exit("rcm: Install Chromium or Chrome, or set RCM_CHROMIUM to its path.")


def install_javascript_tools(environment: Environment) -> None:
    stamp, wanted = ROOT / "node_modules/.installed", (ROOT / "package.json").read_text()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    say("Installing the JavaScript checks into node_modules. This happens once.")
    if environment.npm("install", "--no-package-lock", "--no-audit", "--no-fund"):
        sys.exit("rcm: The installation failed; npm's message above says why.")
    stamp.write_text(wanted)


def check(environment: Environment) -> int:
    install_javascript_tools(environment)
    tools = (("ruff", "check", "."), ("ruff", "format", "--check", "."), ("mypy",))
    return worst(*(environment.run("-m", *tool) for tool in tools), environment.npm("run", "check"))


def test(environment: Environment, flags: list[str]) -> int:
    install_browsers(environment)
    if flags:
        return environment.run("-m", "pytest", *flags)
    return worst(
        # Compiled once here, or else by every worker.
        environment.run("-m", "rcm.warmup"),
        environment.run("-m", "pytest", *IN_PARALLEL),
        environment.run("-m", "pytest", *IN_PARALLEL, *PLAIN_PYTHON_TESTS, NUMBA_DISABLE_JIT="1"),
        environment.npm("test"),
    )


def worst(*statuses: int) -> int:
    """A process that a signal killed has a negative status."""
    return max(map(abs, statuses))


def open_app(environment: Environment, flags: list[str]) -> int:
    say("Starting the app.")
    if os.name == "nt":
        return environment.run("-m", "rcm", "app", *flags)
    # The server takes this process's place, so whatever stops the one stops the other.
    os.chdir(ROOT)
    os.execv(environment.python, [str(environment.python), "-m", "rcm", "app", *flags])


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - any Python may run this file
        sys.exit("rcm needs Python 3.11 or later.")
    # pip leaves compiling to the first import. Unless that is saved, every launch does it again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    environment = Environment()
    environment.create()
    environment.install("requirements.txt", compile_meanwhile=arguments[:1] != ["check"])
    if arguments[:1] not in (["test"], ["check"]):
        return open_app(environment, arguments)
    environment.install("requirements-test.txt")
    return check(environment) if arguments[0] == "check" else test(environment, arguments[1:])


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, lambda number, _frame: sys.exit(128 + number))
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    finally:
        for child in children:
            stop(child)
