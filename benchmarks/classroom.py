"""Thirty visitors on one server of our own, on loopback. Bounded in count and in time.

Each speaks Streamlit's own protocol, so that thirty browsers do not use up the cores under test.
"""

from __future__ import annotations

import random
import statistics
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import ClientConnection, connect

from benchmarks import harness
from benchmarks.problems import PUBLIC
from rcm.storage.links import pack
from rcm.studies.paper_tables import random_problem

VISITORS, ROUNDS, PAUSE_SECONDS, LONGEST_WAIT = 30, 4, 6.0, 180.0
HEAVY = {
    "the largest sweep": (
        "tune",
        {
            "f": PUBLIC["goldstein-price-free"]["objective"],
            "runs": 20000,
            "budget": 2000,
            "accuracy": 1e-100,
            "x0": "1.8,0.2",
        },
    ),
    "the largest benchmark": ("benchmark", {"max_n": 5, "max_degree": 10, "samples": 100}),
    "a 26,000-term polynomial": (
        "",
        {"z": pack({"f": str(random_problem(5, 18, 0).objective)}), "min_steps": 2000},
    ),
}


def join(url: str) -> ClientConnection:
    address = url.replace("http", "ws", 1) + "/_stcore/stream"
    return connect(
        address, max_size=None, proxy=None, open_timeout=LONGEST_WAIT, ping_interval=None
    )


def request(socket: ClientConnection, page: str, query: dict[str, object]) -> float:
    """Seconds until the page is whole. Fails if it shows an error or another visitor's formula."""
    message = BackMsg()
    message.rerun_script.query_string, message.rerun_script.page_name = urlencode(query), page
    began, pictures = time.perf_counter(), 0
    socket.send(message.SerializeToString())
    while True:
        data = socket.recv(LONGEST_WAIT)
        assert isinstance(data, bytes)
        reply = ForwardMsg.FromString(data)
        element = reply.delta.new_element
        kind = element.WhichOneof("type")
        assert kind != "exception" and not (
            kind == "alert" and element.alert.format == element.alert.ERROR
        ), element
        if kind == "text_area" and element.text_area.label == "Polynomial" and "f" in query:
            box = element.text_area
            assert (box.value if box.set_value else box.default) == query["f"], (
                "another visitor's problem"
            )
        pictures += kind in ("plotly_chart", "bidi_component")
        if reply.WhichOneof("type") == "script_finished":
            assert pictures, "no picture"
            return time.perf_counter() - began


def formula(number: int) -> dict[str, object]:
    return {"f": f"x^4 + y^4 - {1 + number / 100:g}xy + x", "region": "x^2 + y^2 <= 4", "x0": "1,1"}


def visit(url: str, visitor: int) -> list[tuple[str, float]]:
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


def summary(name: str, waits: list[float]) -> None:
    print(
        f"{name}: median {statistics.median(waits):.2f} s, worst {max(waits):.2f} s ({len(waits)} "
        "requests)"
    )


def beside_heavy(url: str, index: int, name: str) -> None:
    with join(url) as heavy, join(url) as light, ThreadPoolExecutor(1) as pool:
        running = pool.submit(request, heavy, *HEAVY[name])
        waits: list[float] = []
        while not running.done() and len(waits) < 200:
            waits.append(request(light, "", formula(1000 * (index + 1) + len(waits))))
            time.sleep(0.5)
        summary(f"a new formula beside {name}, which took {running.result():.0f} s", waits)


def main() -> None:
    with harness.server() as app:
        process, peak, done = psutil.Process(app.pid), [0], threading.Event()

        def watch() -> None:
            while not done.wait(0.1):
                peak[0] = max(peak[0], process.memory_info().rss)

        threading.Thread(target=watch, daemon=True).start()
        with join(app.url) as socket:
            request(socket, "tune", formula(999))
            summary(
                "a new formula, alone", [request(socket, "", formula(900 + k)) for k in range(10)]
            )
            summary(
                "a sweep, alone", [request(socket, "tune", formula(900 + k)) for k in range(10)]
            )
        with ThreadPoolExecutor(VISITORS) as pool:
            waits = [w for ws in pool.map(visit, [app.url] * VISITORS, range(VISITORS)) for w in ws]
        for kind in dict(waits):
            summary(f"{VISITORS} visitors, {kind}", [wait for name, wait in waits if name == kind])
        for index, name in enumerate(HEAVY):
            beside_heavy(app.url, index, name)
        done.set()
        assert "Traceback" not in app.log.read_text(), app.log.read_text()
        print(f"peak memory: {peak[0] / 1e6:.0f} MB (target under 2,000); no errors, no mix-ups")


if __name__ == "__main__":
    main()
