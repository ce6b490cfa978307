import os
import sys

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import dq_core as dq

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


class NetworkUsed(BaseException):
    """Not an Exception, which yfinance would swallow."""


@pytest.fixture(autouse=True)
def no_network(monkeypatch, tmp_path):
    """yfinance goes through libcurl, which a guard on Python's sockets would miss."""

    def refuse(*args, **kwargs):
        raise NetworkUsed

    monkeypatch.setattr("curl_cffi.Curl.perform", refuse)
    monkeypatch.setenv("DQ_LAB_CACHE", str(tmp_path / "cache"))


@pytest.fixture(autouse=True)
def own_main_module(main=sys.modules["__main__"]):
    """Streamlit leaves its script as `__main__`, which a later test's new processes would run."""
    sys.modules["__main__"] = main


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("slow")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"No test may skip in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def prices():
    return dq.sample_prices().prices


@pytest.fixture(scope="session")
def five(prices):
    return dq.to_losses(prices[["XOM", "AAPL", "JPM", "WMT", "GE"]])


@pytest.fixture(params=range(8))
def generated(request):
    """Heavy-tailed, correlated losses of a seeded shape, and a level with two or more tail rows."""
    rng = np.random.default_rng(request.param)
    n_rows, n_assets = rng.integers(80, 400), rng.integers(2, 7)
    losses = rng.standard_t(3, (n_rows, n_assets)) + rng.standard_t(4, (n_rows, 1))
    return losses * rng.uniform(0.005, 0.03, n_assets), float(rng.choice([0.03, 0.05, 0.1, 0.29]))


@pytest.fixture
def yahoo(monkeypatch, tmp_path):
    from tests.canned_yahoo import CannedYahoo

    return CannedYahoo(monkeypatch, tmp_path / "yfinance")
