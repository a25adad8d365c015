"""The player's files, and the one HTML page that holds them all and works offline."""

from __future__ import annotations

import html
import json
from importlib.resources import files
from pathlib import Path
from typing import Any

from rcm.storage.exports import plain
from rcm.storage.setup import Setup

PLOTLY_FOLDER = Path(str(files("plotly") / "package_data"))
_SCRIPTS = ("field.js", "canvas.js", "panels.js", "stages.js", "player.js")


def read(*names: str) -> str:
    return "\n".join(files(__package__).joinpath(name).read_text("utf-8") for name in names)


def script(*more: str) -> str:
    return read(*_SCRIPTS, *more)


def to_json(data: Any) -> str:
    """Safe inside a script element too."""
    return json.dumps(plain(data), separators=(",", ":")).replace("<", "\\u003c")


def standalone_page(run_json: str, setup: Setup) -> str:
    palette = json.loads(run_json)["palette"]
    title = html.escape(setup.title or "Random coordinate minimisation")
    region = "; ".join(line for line in setup.region.splitlines() if line.strip())
    problem = f"Minimise {setup.objective}" + (f" subject to {region}" if region else "")
    problem = problem if len(problem) <= 600 else problem[:600] + "…"
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>
body {{ margin: 1em 1.5em; font-family: system-ui, sans-serif; }}
body {{ background: {palette["paper"]}; color: {palette["ink"]}; }}
h1 {{ margin: 0; font-size: 1.4em; }}
.notes {{ white-space: pre-wrap; }}
{read("player.css")}
</style>
</head>
<body>
<h1>{title}</h1>
<p>{html.escape(problem)} (p = {setup.p:g}, seed {setup.seed})</p>
{read("player.html")}
<p class="notes">{html.escape(setup.notes)}</p>
<p>{html.escape(setup.credit)}</p>
<script>{(PLOTLY_FOLDER / "plotly.min.js").read_text("utf-8")}</script>
<script type="module">
{script()}
const data = {run_json};
new Player(document.querySelector(".rcm-player"), window.Plotly).load(data, 0);
</script>
</body>
</html>
"""
