"""The browser's files, and a script that holds a widget whole and needs no server."""

from __future__ import annotations

import base64
import gzip
import json
import posixpath
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import msgspec

MODULE_FOLDER = Path(__file__).parent / "js"
_NOT_ASCII = re.compile(rb"[\x80-\xff][\x80-\xff]*")
_IMPORT = re.compile(r'^((?:import|export) [^;]*?from )"(\.[\w./-]+)\.js";', re.MULTILINE)
# A page with no server has no address for a module, so each is given one in turn.
_INLINE = """
const addresses = {};
for (const [name, source] of modules) {
  const linked = source.replace(/from "rcm:([^"]+)"/g, (_, used) => `from "${addresses[used]}"`);
  addresses[name] = URL.createObjectURL(new Blob([linked], { type: "text/javascript" }));
}
const { loadPlotly } = await import(addresses["plots/figure"]);
const letters = atob(plotly), packed = new Uint8Array(letters.length);
for (let k = packed.length; k--; ) packed[k] = letters.charCodeAt(k);
await loadPlotly(async () => new Response(
  new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"))));
const { mount } = await import(addresses[modules.at(-1)[0]]);
mount(document.getElementById(elementId), { send: null }).update(data);
"""


def to_json(data: Any) -> str:
    """Numbers that are not finite become null. Safe inside a script element too."""
    # A long run is a million numbers, for which `json` would hold the GIL for a second.
    text = msgspec.json.encode(data, enc_hook=lambda value: value.tolist())
    # One Greek letter would double the memory of the whole text, and of each copy of it.
    text = _NOT_ASCII.sub(lambda run: json.dumps(run[0].decode())[1:-1].encode(), text)
    return text.replace(b"<", b"\\u003c").decode()


def plotly_file() -> Path:
    """The plotly.js that comes with Plotly for Python."""
    package = find_spec("plotly")
    assert package and package.origin
    return Path(package.origin).with_name("package_data") / "plotly.min.js"


@cache
def _packed_plotly() -> str:
    return base64.b64encode(gzip.compress(plotly_file().read_bytes(), 6, mtime=0)).decode()


@cache
def styles() -> str:
    sheets = sorted((MODULE_FOLDER.parent / "css").glob("*.css"), key=lambda p: p.stem != "base")
    return "\n".join(sheet.read_text("utf-8") for sheet in sheets)


@cache
def modules(entry: str) -> dict[str, str]:
    """The source of a module and of all that it imports, each after those that it needs.

    A name is a path such as "widgets/player", and the sources import it as "rcm:widgets/player".
    """
    needed: dict[str, str] = {}

    def link(statement: re.Match[str]) -> str:
        name = posixpath.normpath(posixpath.join(posixpath.dirname(entry), statement[2]))
        needed.update(modules(name))
        return f'{statement[1]}"rcm:{name}";'

    source = _IMPORT.sub(link, (MODULE_FOLDER / f"{entry}.js").read_text("utf-8"))
    return {**needed, entry: source}


def inline_script(entry: str, data_json: str, element_id: str) -> str:
    """A script element that mounts the widget `entry` with no host to send to."""
    sources = {**modules("plots/figure"), **modules(f"widgets/{entry}")}
    return (
        '<script type="module">\n'
        f"const modules = {to_json(list(sources.items()))};\n"
        f'const plotly = "{_packed_plotly()}";\n'
        f"const elementId = {to_json(element_id)};\n"
        f"const data = {data_json};{_INLINE}</script>"
    )
