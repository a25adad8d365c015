"""A server of our own on loopback, under a class, under hard input, and over many formulae.

python -m benchmarks.classroom [class] [crowded] [stops] [heavy] [memory]    all if none is named

With --against FOLDER, each part is also run on the version of rcm in that folder.

Every loop is bounded in count and in time. Visitors speak Streamlit's own protocol, so that thirty
browsers do not use up the cores under test.
"""

from __future__ import annotations

import argparse
import random
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count, product
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import ClientConnection, connect

from benchmarks import harness
from benchmarks.heavy_input import heavy_requests
from rcm.storage.links import read_link

VISITORS, ROUNDS, PAUSE_SECONDS, LONGEST_WAIT = 30, 4, 6.0, 180.0
FORMULAE, MEMORY_SAMPLES = 2000, 8
MOST_TURNS, BETWEEN_WAITS = 200, 0.5
EVERYDAY = {"a new formula": "", "a sweep": "tune"}
SLOW_TO_SOLVE = ("26,000 terms", "a hundredth power", "degree 100 in the plane", "2,000 holes")
# The server counts as idle once it uses less than this share of a core, over this many seconds.
IDLE_SHARE, IDLE_SECONDS = 0.2, 0.2


class Wait(NamedTuple):
    """Seconds until the server has sent the first picture, and the whole page with its proofs."""

    picture: float
    page: float


def join(url: str) -> ClientConnection:
    address = url.replace("http", "ws", 1) + "/_stcore/stream"
    return connect(
        address,
        max_size=None,
        max_queue=None,
        proxy=None,
        open_timeout=LONGEST_WAIT,
        ping_interval=None,
    )


def send(socket: ClientConnection, page: str, query: dict[str, object]) -> None:
    message = BackMsg()
    message.rerun_script.query_string, message.rerun_script.page_name = urlencode(query), page
    # Within one session, only Back and Forward open another address.
    message.rerun_script.is_history_navigation = True
    socket.send(message.SerializeToString())


def request(
    socket: ClientConnection,
    page: str,
    query: dict[str, object],
    may_refuse: bool = False,
    until_picture: bool = False,
) -> Wait:
    """Fails if the page shows an error or another visitor's formula."""
    objective = read_link({key: str(value) for key, value in query.items()}).setup.objective
    began, picture = time.perf_counter(), 0.0
    send(socket, page, query)
    while True:
        data = socket.recv(LONGEST_WAIT)
        assert isinstance(data, bytes)
        reply = ForwardMsg.FromString(data)
        element = reply.delta.new_element
        kind = element.WhichOneof("type")
        is_error = kind == "alert" and element.alert.format == element.alert.ERROR
        assert kind != "exception" and (may_refuse or not is_error), element
        if kind == "text_area" and element.text_area.label == "Polynomial":
            assert element.text_area.default == objective, "another problem"
        if kind == "plotly_chart" or element.bidi_component.component_name == "rcm_widget":
            picture = picture or time.perf_counter() - began
            if until_picture:
                return Wait(picture, picture)
        if reply.WhichOneof("type") == "script_finished" and (
            reply.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN
        ):
            assert picture or may_refuse, "no picture"
            return Wait(picture, time.perf_counter() - began)


def formula(number: int) -> dict[str, object]:
    return {
        "f": f"x^4 + y^4 - {1 + number / 1000:g}xy + x",
        "region": "x^2 + y^2 <= 4",
        "x0": "1,1",
    }


def visit(url: str, visitor: int) -> list[tuple[str, Wait]]:
    """All arrive at the same instant. Then each alternates a new formula with a sweep of it."""
    pauses, waits = random.Random(visitor), []
    with join(url) as socket:
        for turn in range(ROUNDS):
            for page in ("", "tune"):
                kind = (
                    "a sweep"
                    if page
                    else "a new formula"
                    if turn
                    else "the first page, all at once"
                )
                waits.append((kind, request(socket, page, formula(visitor * ROUNDS + turn))))
                time.sleep(pauses.uniform(0, 2 * PAUSE_SECONDS))
    return waits


def summary(name: str, waits: list[Wait]) -> None:
    figures = (
        f"{part} median {statistics.median(seconds):.2f} s, worst {max(seconds):.2f} s"
        for part, seconds in zip(Wait._fields, zip(*waits, strict=True), strict=True)
    )
    print(f"{name}: {'; '.join(figures)} ({len(waits)} requests)", flush=True)


class Usage:
    """The server's resident megabytes and its work, watched from a thread."""

    def __init__(self, pid: int) -> None:
        self._process, self._peak, self.done = psutil.Process(pid), 0.0, threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        while not self.done.wait(0.05):
            self._peak = max(self._peak, self.now)

    @property
    def now(self) -> float:
        return float(self._process.memory_info().rss / 1e6)

    def wait_until_idle(self) -> float:
        began = time.perf_counter()
        while self._process.cpu_percent(IDLE_SECONDS) > 100 * IDLE_SHARE:
            assert time.perf_counter() - began < LONGEST_WAIT
        return time.perf_counter() - began - IDLE_SECONDS

    def peak(self) -> float:
        """Since the last call."""
        peak, self._peak = max(self._peak, self.now), 0.0
        return peak


def a_class(url: str, usage: Usage) -> None:
    with join(url) as socket:
        for name, page in EVERYDAY.items():
            summary(f"{name}, alone", [request(socket, page, formula(900 + k)) for k in range(10)])
    with ThreadPoolExecutor(VISITORS) as pool:
        waits = [w for ws in pool.map(visit, [url] * VISITORS, range(VISITORS)) for w in ws]
    for kind in dict(waits):
        summary(f"{VISITORS} visitors, {kind}", [wait for name, wait in waits if name == kind])
    print(f"peak memory: {usage.peak():.0f} MB")


def beside_heavy_input(url: str, usage: Usage, only: str = "") -> None:
    """While one visitor asks for the worst, another keeps asking for new formulae and sweeps."""
    numbers = count(1000)
    for name, (page, query) in heavy_requests().items():
        if only not in name:
            continue
        with join(url) as heavy, join(url) as light, ThreadPoolExecutor(1) as pool:
            running = pool.submit(request, heavy, page, query, True)
            waits: dict[str, list[Wait]] = {kind: [] for kind in EVERYDAY}
            for _ in range(MOST_TURNS):
                for kind, everyday in EVERYDAY.items():
                    waits[kind].append(request(light, everyday, formula(next(numbers))))
                    time.sleep(BETWEEN_WAITS)
                if running.done():
                    break
            print(f"beside {name} ({running.result().page:.1f} s, {usage.peak():.0f} MB)")
            for kind, seconds in waits.items():
                summary(f"  {kind}", seconds)


def beside_four_hard_requests(url: str, _: Usage) -> None:
    hard, numbers = heavy_requests(), count(3000)
    waits: list[Wait] = []

    def ask(name: str) -> None:
        with join(url) as socket:
            request(socket, *hard[name], may_refuse=True)

    with join(url) as socket, ThreadPoolExecutor(len(SLOW_TO_SOLVE)) as pool:
        summary("alone", [request(socket, "", formula(next(numbers))) for _ in range(10)])
        running = [pool.submit(ask, name) for name in SLOW_TO_SOLVE]
        while len(waits) < MOST_TURNS and not (waits and any(each.done() for each in running)):
            time.sleep(BETWEEN_WAITS)
            waits.append(request(socket, "", formula(next(numbers))))
        summary("beside four hard requests", waits)


def stopping(url: str, usage: Usage) -> None:
    """For how long the server works on after a hard problem is edited, or its tab is closed."""
    hard = heavy_requests()
    for number, name in enumerate(SLOW_TO_SOLVE):
        for how in ("an edit", "a closed tab"):
            with join(url) as socket:
                request(socket, *hard[name], until_picture=True)
                time.sleep(BETWEEN_WAITS)
                if how == "an edit":
                    send(socket, "", formula(4000 + number))
                else:
                    socket.close()
                print(f"{name}, after {how}: idle in {usage.wait_until_idle():.1f} s", flush=True)


def many_formulae(url: str, usage: Usage) -> None:
    readings = []
    with join(url) as socket:
        for number in range(1, FORMULAE + 1):
            request(socket, "", formula(10_000 + number))
            if number % (FORMULAE // MEMORY_SAMPLES) == 0:
                readings.append(usage.now)
                print(f"after {number} formulae: {readings[-1]:.0f} MB", flush=True)
    later = readings[-1] - readings[MEMORY_SAMPLES // 2 - 1]
    print(f"growth over the second half: {2000 * later / FORMULAE:.1f} kB a formula")


def main() -> None:
    parts: dict[str, Callable[[str, Usage], None]] = {
        "class": a_class,
        "crowded": beside_four_hard_requests,
        "stops": stopping,
        "heavy": beside_heavy_input,
        "memory": many_formulae,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), metavar="|".join(parts))
    parser.add_argument("--only", default="", help="the heavy inputs whose names hold this text")
    parser.add_argument("--against", type=Path, metavar="FOLDER")
    options = parser.parse_args()
    parts["heavy"] = partial(beside_heavy_input, only=options.only)
    for name, folder in product(options.parts, filter(None, (harness.ROOT, options.against))):
        print(f"{name}, in {folder.name}")
        subprocess.run([sys.executable, "-m", "rcm.warmup"], cwd=folder, check=True)
        with harness.server(folder=folder) as app:
            usage = Usage(app.pid)
            with join(app.url) as socket:
                for page in ("", "tune"):
                    request(socket, page, formula(999))
            parts[name](app.url, usage)
            usage.done.set()
            assert "Traceback" not in app.log.read_text(), app.log.read_text()


if __name__ == "__main__":
    main()
