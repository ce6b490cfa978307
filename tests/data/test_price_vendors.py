"""Each declared layout has a sample with made-up numbers, and its reading beside it."""

import json
from pathlib import Path

import numpy as np
import pytest

import dq_core as dq
from dq_core.data.files.vendors import VENDORS
from tests.helpers import assert_same, file, random_prices

FOLDER = Path(__file__).parent / "layouts/prices"
READINGS = {path.stem: json.loads(path.read_bytes()) for path in sorted(FOLDER.glob("*.json"))}


@pytest.mark.parametrize("sample", READINGS)
def test_a_sample_reads_as_expected(sample):
    data, expected = dq.read_prices(FOLDER / f"{sample}.csv"), READINGS[sample]
    read = data.prices if "prices" in expected else -100 * data.losses()
    values = expected.get("prices") or expected["percent"]
    assert list(read) == list(values)
    np.testing.assert_allclose(read.T, list(values.values()), atol=1e-9)
    assert list(read.index[[0, -1]].strftime("%F")) == [expected["first"], expected["last"]]
    assert f"The layout is that of {expected['layout']}." in " ".join(data.notes)
    assert data.warnings == []


def test_every_vendor_has_a_sample_and_is_in_the_docs():
    names = sorted(vendor.name for vendor in VENDORS)
    assert sorted(each["layout"] for each in READINGS.values()) == names
    docs = (Path(__file__).parents[2] / "docs/price-files.md").read_text("utf-8")
    assert [name for name in names if name not in " ".join(docs.split())] == []


def test_a_vendors_answer_settles_only_what_the_file_leaves_open():
    text = (FOLDER / "nasdaq.csv").read_text()
    assert dq.read_prices(file(text), date_order="day-first").prices.index[0].month == 2
    saved_again = "Date,Close/Last\n12/06/2025,$5.10\n13/06/2025,$5.20\n"
    assert dq.read_prices(file(saved_again)).prices.index.month.tolist() == [6, 6]


@pytest.mark.parametrize(
    "names", ["P D E", "BB BBB BBB_FLAGS", "MAR JAN MAY SEP KO", "MON YR T", "1801 1802 1803"]
)
@pytest.mark.parametrize("numbered", [False, True])
def test_tickers_are_no_vendors_headings_and_no_dates(names, numbered):
    prices = random_prices(names=names.split())
    text = prices.rename_axis("When").reset_index().to_csv(index=numbered)
    assert_same(dq.read_prices(file(text)).prices, prices)
