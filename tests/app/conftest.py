import io
import sys
from functools import cache

import pandas as pd
import pytest
from streamlit.components.v2 import manifest_scanner

from dq_app.cli import main
from dq_app.dashboard import ahead


@pytest.fixture(scope="session", autouse=True)
def scan_for_components_once():
    """Each AppTest would read every installed package's metadata, which outlasts most pages."""
    with pytest.MonkeyPatch.context() as patch:
        scan = cache(manifest_scanner.scan_component_manifests)
        patch.setattr(manifest_scanner, "scan_component_manifests", scan)
        yield


@pytest.fixture(autouse=True)
def no_work_left_behind():
    """A page goes on working ahead, which would slow the tests that follow."""
    yield
    ahead.call_off()


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, code=0):
        monkeypatch.setattr(sys, "argv", ["dq", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        out, err = capsys.readouterr()
        assert stopped.value.code == code, err
        return pd.read_csv(io.StringIO(out), index_col=0) if out else None, err

    return run
