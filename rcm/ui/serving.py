"""Starting the app's server."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
# The app's scripts are inside the package in a wheel, and beside it in a checkout.
APP_FOLDER = _PACKAGE / "_app" if (_PACKAGE / "_app").is_dir() else _PACKAGE.parent
_EVERY_ADDRESS = ("0.0.0.0", "::")


def call_no_other_host() -> None:
    """Streamlit asks a public service for its own address when a request has a foreign origin.

    No setting stops that, so its two look-ups are replaced. Such a request is then refused.
    """
    from streamlit import net_util

    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)


def streamlit_arguments(flags: Sequence[str]) -> list[str]:
    """Streamlit finds our settings in the .streamlit folder beside the script."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--server.address", dest="address")
    address = parser.parse_known_args(flags)[0].address
    # The settings tell the browser to open loopback, which a server on one other address ignores.
    own = [f"--browser.serverAddress={address}"] if address not in (None, *_EVERY_ADDRESS) else []
    return ["run", str(APP_FOLDER / "app.py"), *own, *flags]


def serve(flags: Sequence[str]) -> int:
    from streamlit.web import cli

    from rcm.method import warmup

    call_no_other_host()
    warmup.start()
    return int(cli.main(streamlit_arguments(flags), "rcm app") or 0)
