"""Where compiled kernels are kept between launches, and whether what is kept there is whole."""

from __future__ import annotations

import hashlib
import os
import pickle
import tempfile
from contextlib import suppress
from pathlib import Path


def fingerprint(folders: set[Path], platform: str) -> str:
    """Changes with whatever compiled code depends on: the source, its place and the platform.

    Numba's own cache watches only the file of the entry point, and would serve stale code after
    a change to a kernel that it calls.
    """
    digest = hashlib.sha256(platform.encode())
    for path in sorted(path for folder in folders for path in folder.glob("*.py")):
        digest.update(os.fsencode(path) + path.read_bytes())
    return digest.hexdigest()[:16]


def writable_folder(name: str) -> Path | None:
    per_user = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    for base in (os.environ.get("NUMBA_CACHE_DIR"), per_user, os.path.expanduser("~/.cache")):
        if not base:
            continue
        try:
            folder = Path(base, "rcm", name)
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _files(folder: Path, name: str) -> list[Path]:
    return list(folder.glob(f"*/*.{name}-*"))


def _is_whole(path: Path) -> bool:
    """Numba's files are pickles, and a pickle has a mark at its end."""
    try:
        with path.open("rb") as file:
            file.seek(-1, os.SEEK_END)
            return file.read() == pickle.STOP
    except OSError:
        return False


def holds(folder: Path, name: str) -> bool:
    """Whether this entry point has both its index and its code there."""
    return {".nbi", ".nbc"} <= {path.suffix for path in _files(folder, name) if _is_whole(path)}


def discard(folder: Path, name: str) -> None:
    for path in _files(folder, name):
        with suppress(OSError):
            path.unlink()
