import pytest

from tests.browser import harness

# Emulating a graphics card, animating and optimising scripts that run once took half the time.
_THRIFTY = "--disable-gpu", "--disable-gpu-compositing", "--js-flags=--no-maglev --no-turbofan"


@pytest.fixture(scope="session")
def browser():
    if not harness.CHROMIUM:
        pytest.skip("Browser tests need chromium on PATH.")
    with harness.chromium(*_THRIFTY) as running:
        yield running


@pytest.fixture(scope="session")
def served(browser, tmp_path_factory):
    """The server's address and its process."""
    with harness.serve(DQ_LAB_CACHE=str(tmp_path_factory.mktemp("cache"))) as running:
        yield running


@pytest.fixture(scope="session")
def server(served):
    return served[0]


@pytest.fixture
def page(browser):
    """A new visitor, who must never be sent to another host."""
    page, requested = harness.new_page(browser, reduced_motion="reduce"), []
    page.on("request", lambda request: requested.append(request.url))
    yield page
    page.context.close()
    assert not [
        url
        for url in requested
        if not url.startswith(("http://localhost:", "data:", "blob:", "file:"))
    ]
