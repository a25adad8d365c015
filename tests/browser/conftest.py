import pytest

from benchmarks import harness


@pytest.fixture(scope="session")
def chromium():
    with harness.browser() as browser:
        yield browser


@pytest.fixture(scope="session")
def app():
    with harness.server() as server:
        yield server
        assert "Traceback" not in server.log.read_text()


@pytest.fixture
def page(chromium):
    """Fails a test whose page throws, falls back to slow drawing, or calls on another host."""
    page, faults = harness.new_page(chromium), []
    own = ("http://127.0.0.1:", "blob:", "data:", "file:")
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on(
        "console", lambda message: message.text.startswith("rcm:") and faults.append(message.text)
    )
    page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
    yield page
    page.close()
    assert faults == []
