"""Each declared layout of holdings reads its sample as expected."""

import json
from pathlib import Path

import pytest

import dq_core as dq
from dq_core.data.statements.headings import ROLES
from dq_core.data.statements.layouts import LAYOUTS, entries
from dq_core.data.statements.questions import EFFECTS
from dq_core.data.statements.reader import is_statement

ROOT = Path(__file__).parents[2]
SAMPLES = sorted((ROOT / "tests/data/layouts/holdings").glob("*.csv"))


def expected(sample):
    return json.loads(sample.with_suffix(".json").read_text())


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.stem)
def test_a_sample_reads_as_expected(sample):
    holdings, wanted = dq.read_holdings(sample), expected(sample)
    assert f"The layout is known: {wanted['layout']}." in holdings.notes
    assert (holdings.unit, holdings.sizes) == (wanted["unit"], pytest.approx(wanted["sizes"]))
    assert set(holdings.symbols()) == set(wanted.get("symbols", wanted["sizes"]))
    assert list(holdings.funds) == wanted.get("funds", [])
    assert all(name in " ".join(holdings.warnings) for name in wanted.get("left_out", []))
    assert is_statement(dq.NamedBytes(sample.name, sample.read_bytes()))


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.name)
def test_a_layout_is_well_formed_and_has_a_sample(layout):
    assert set(entries(layout.columns).values()) <= {*ROLES, "parts"}
    assert set(entries(layout.actions).values()) <= set(EFFECTS)
    assert layout.name in [expected(sample)["layout"] for sample in SAMPLES]


def test_the_docs_list_each_layout():
    text = (ROOT / "docs/files.md").read_text().replace("\\", "")
    assert [layout.name for layout in LAYOUTS if layout.name not in text] == []
