"""Where compiled kernels are kept between launches, and whether what is kept there is whole."""

from __future__ import annotations

import hashlib
import os
import platform
import shutil
import sys
import tempfile
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from rcm.base.lazy import cached_property


@cache
def fingerprint(home: Path) -> str:
    """Of the source, and its place, of entry points in `home` and the kernels that they may call.

    Numba's own cache watches only the file of the entry point, and would serve stale code after
    a change to a kernel that it calls.
    """
    folders = {home, Path(__file__).parent}
    paths = sorted(path for folder in folders for path in folder.glob("*.py"))
    return _digest(b"".join(os.fsencode(path) + path.read_bytes() for path in paths))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


@cache
def _compiler() -> str:
    versions = [found.version for found in metadata.distributions(name="numba")]
    return repr((sys.version, platform.machine(), versions))


class Cache:
    """One entry point's folder, which Numba fills and we seal with a checksum.

    Numba checks nothing that it loads, and damaged machine code crashes the process.
    """

    def __init__(self, source: str, name: str) -> None:
        self._source, self._name = source, name

    @cached_property
    def folder(self) -> Path | None:
        """None if there is nowhere to write."""
        build = _digest((self._source + _compiler()).encode())
        per_user = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        bases = os.environ.get("NUMBA_CACHE_DIR"), per_user, os.path.expanduser("~/.cache")
        for base in filter(None, bases):
            with suppress(OSError):
                folder = Path(base, "rcm", f"{self._name}-{build}")
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
        return None

    def _checksum(self, folder: Path) -> bytes:
        files = sorted(folder.glob("*/*"))
        return _digest(b"".join(path.read_bytes() for path in files)).encode()

    @property
    def is_whole(self) -> bool:
        """Whether the kernel can be loaded from here, with no compiling."""
        with suppress(OSError):
            if self.folder:
                return (self.folder / "checksum").read_bytes() == self._checksum(self.folder)
        return False

    def seal(self) -> None:
        with suppress(OSError):
            if self.folder:
                (self.folder / "checksum").write_bytes(self._checksum(self.folder))

    def trusted_folder(self) -> Path | None:
        """The folder, emptied unless it is whole. None if damaged files are still in it."""
        if self.folder is None or self.is_whole:
            return self.folder
        shutil.rmtree(self.folder, ignore_errors=True)
        return None if any(self.folder.glob("*/*")) else self.folder
