"""Writing a file so that a failure leaves the old one as it was."""

from __future__ import annotations

import secrets
import shutil
from pathlib import Path


def write_whole(path: Path, text: str) -> None:
    """Writes beside the file, and renames. A device or a pipe cannot be replaced, so is written."""
    if path.exists() and not path.is_file():
        path.write_text(text, "utf-8")
        return
    target = path.resolve()  # A link goes on pointing at the file.
    draft = target.with_name(f".rcm-{secrets.token_hex(4)}.part")
    try:
        draft.write_text(text, "utf-8")
        if target.exists():
            target.open("a").close()  # A rename would not respect a read-only file.
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
