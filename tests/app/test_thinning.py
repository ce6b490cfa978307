"""Long lines reach the browser with fewer points, and look the same."""

import numpy as np
import pandas as pd
import pytest

from dq_core.charts.indices import rolling_chart
from dq_core.charts.lines import TOLERANCE


@pytest.mark.parametrize("seed", range(5))
def test_a_long_chart_keeps_every_spike_and_gap_and_all_its_data(seed):
    rng, names = np.random.default_rng(seed), ["dq_expectile", "dq_var", "dq_es"]
    values = 0.5 + rng.normal(0, 0.001, (3000, 3)).cumsum(axis=0)
    values[rng.integers(3000, size=20), rng.integers(3, size=20)] += rng.uniform(-0.3, 0.3, 20)
    values[1000:1003, 1] = np.nan
    rolling = pd.DataFrame(values, pd.bdate_range("2010", periods=3000), names)
    chart = rolling_chart(rolling, 0.05, top=1.0)
    np.testing.assert_array_equal(chart.data, rolling)
    times = rolling.index.to_numpy("M8[ms]").astype(float)
    for trace, name in zip(chart.figure.data, names, strict=True):
        assert len(trace.x) < 600 and np.array_equal(trace.x, chart.figure.data[0].x)
        drawn = np.interp(times, trace.x, trace.y)
        np.testing.assert_allclose(drawn, rolling[name], rtol=0, atol=TOLERANCE)
        assert (np.nanmin(drawn), np.nanmax(drawn)) == (rolling[name].min(), rolling[name].max())
