"""Visitors share results, so a key must hold all that a result depends on."""

from dataclasses import dataclass, field, fields, replace

import numpy as np
import pandas as pd
import pytest

import dq_core as dq
from dq_app.dashboard.cache import cached, content_key
from tests.app.visiting import texts, visit
from tests.helpers import file, random_prices

PRICES = random_prices(30)


def currencies(case):
    return set(case.loaded.currencies.values())


def test_the_same_prices_in_another_currency_are_another_case():
    for currency in ("USD", "EUR"):
        loaded = dq.PriceData(PRICES, currencies=dict.fromkeys(PRICES, currency))
        assert cached(currencies, dq.Case(dq.Study(), loaded)) == {currency}


@pytest.mark.slow
def test_two_visitors_each_see_their_own_currency():
    prices = random_prices(700, ["A", "B"]).round(2)
    for sign, own, other in [("$", "USD", "EUR"), ("€", "EUR", "USD")]:
        upload = file((sign + prices.astype(str)).to_csv())
        app = visit("overview=&source=files&unit=amounts&sizes=A:6000,B:4000", [upload])
        shown = texts([*app.markdown, *app.caption]) + [
            c.proto.spec for c in app.get("plotly_chart")
        ]
        assert own in "".join(shown) and f" {other}" not in "".join(shown)


@pytest.mark.parametrize("name", [each.name for each in fields(dq.PriceData)])
def test_every_field_of_the_data_counts(name):
    data = dq.PriceData(PRICES)
    other = 2 * PRICES if name in ("prices", "scenarios", "returns") else "other"
    assert content_key(data) == content_key(dq.PriceData(PRICES.copy()))
    assert content_key(data) != content_key(replace(data, **{name: other}))


@dataclass
class Hidden:
    value: object = field(repr=False, compare=False)

    def get(self):
        return self.value


@pytest.mark.parametrize("kind", [np.array, pd.Index, pd.Series, list])
def test_what_a_repr_leaves_out_counts(kind):
    plain, marked = np.zeros(5000), np.eye(1, 5000, 2500)[0]
    assert content_key(Hidden(kind(plain))) != content_key(Hidden(kind(marked)))


def test_what_a_function_carries_with_it_counts():
    def giving(number):
        return lambda: number

    assert [cached(giving(n)) for n in (1, 2)] == [cached(Hidden(n).get) for n in (1, 2)] == [1, 2]


def test_an_object_without_content_is_refused():
    with pytest.raises(TypeError, match="no content"):
        content_key(Hidden(object()))
