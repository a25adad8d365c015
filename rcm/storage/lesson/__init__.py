"""A 20-minute lesson. Each scene is an ordinary problem file in this folder."""

from __future__ import annotations

from importlib.resources import files

from rcm.storage.files import read_file
from rcm.storage.setup import Setup


def scenes() -> list[Setup]:
    """In the order of their file names."""
    paths = [path for path in files(__name__).iterdir() if path.name.endswith(".toml")]
    return [read_file(path.read_bytes())[0] for path in sorted(paths, key=lambda path: path.name)]
