"""Streamlit's look-ups are mocks here: no socket is opened."""

import tomllib
from unittest.mock import Mock

import pytest
from streamlit import config, net_util
from streamlit.testing.v1.util import patch_config_options
from streamlit.web import bootstrap
from streamlit.web.server.server_util import is_url_from_allowed_origins

from rcm.ui.serving import APP_FOLDER, call_no_other_host, streamlit_arguments


@pytest.fixture
def look_up(monkeypatch):
    mock = Mock(return_value=None)
    monkeypatch.setattr(net_util, "get_external_ip", mock)
    monkeypatch.setattr(net_util, "get_internal_ip", mock)
    return mock


def test_our_settings_keep_a_class_server_from_looking_up_its_address(look_up, monkeypatch):
    settings = tomllib.loads((APP_FOLDER / ".streamlit/config.toml").read_text())
    ours = {f"browser.{key}": value for key, value in settings["browser"].items()}
    for options, looks_up in ((ours, False), ({}, True)):
        options = {**options, "server.address": "0.0.0.0", "server.headless": True}
        monkeypatch.setattr(config, "is_manually_set", options.__contains__)
        with patch_config_options(options):
            bootstrap._print_url(False)
        assert look_up.called == looks_up


def test_a_foreign_origin_is_refused_without_a_look_up(look_up):
    is_url_from_allowed_origins("http://elsewhere.invalid")
    assert look_up.called
    look_up.reset_mock()
    call_no_other_host()
    assert not is_url_from_allowed_origins("http://elsewhere.invalid")
    assert not look_up.called


def test_the_browser_opens_the_one_address_that_the_server_listens_on():
    assert "--browser.serverAddress=127.0.0.2" in streamlit_arguments(
        ["--server.address=127.0.0.2"]
    )
    assert streamlit_arguments(["--server.address", "0.0.0.0"])[2:] == [
        "--server.address",
        "0.0.0.0",
    ]
