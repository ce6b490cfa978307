import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

import dq_core as dq
from dq_core.portfolio.workers import run_tasks

GRID = ["dq_expectile", "dr_sd"], [0.05, 0.1], [100, 200]


@pytest.fixture(scope="module")
def few(prices):
    return prices.loc["2020":"2021", ["XOM", "AAPL", "KO"]]


@pytest.fixture(scope="module")
def local(few):
    return dq.sweep(few, *GRID)


def test_cells_equal_single_backtests_from_one_start(few, local):
    assert local.start == pd.Timestamp("2020-11-02")
    for (strategy, alpha, window), row in local.cells.iterrows():
        single = dq.backtest(few, strategy, alpha, window, local.start).summary.iloc[0]
        assert row.drop("error").tolist() == pytest.approx(single.tolist())


def test_a_two_worker_cluster_gives_the_local_result(few, local):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        remote = dq.sweep(few, *GRID[:2], [*GRID[2], 9000], scheduler=cluster.scheduler_address)
    pd.testing.assert_frame_equal(remote.cells.drop(9000, level="window"), local.cells, rtol=1e-12)
    assert (
        remote.cells.xs(9000, level="window")["error"].str.contains("longer than the history").all()
    )


def test_an_interrupted_sweep_resumes_and_a_damaged_cell_is_redone(few, local, tmp_path):
    def interrupt(done, total, label):
        if done == 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        dq.sweep(few, *GRID, store=tmp_path, progress=interrupt)
    next(tmp_path.glob("*.json")).write_text('{"format_')
    resumed = dq.sweep(few, *GRID, store=tmp_path)
    assert resumed.n_resumed == 3
    pd.testing.assert_frame_equal(resumed.cells, local.cells)


def test_other_prices_or_settings_do_not_reuse_cells(few):
    store, cell = {}, (["equal_weight"], [0.05], [100])
    runs = [
        (few, dq.Plan()),
        (few, dq.Plan(cost_bps=0)),
        (few + 1, dq.Plan()),
        (few, dq.Plan(cost_bps=5)),
    ]
    assert [dq.sweep(each, *cell, plan, store).n_resumed for each, plan in runs] == [0, 1, 0, 0]


def test_a_version_1_store_resumes(few, local, tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "fixtures" / "sweep-v1", tmp_path / "store")
    found = dq.sweep(few, ["dq_expectile"], [0.05], [200], store=tmp_path / "store")
    assert found.n_resumed == 1
    pd.testing.assert_frame_equal(found.cells, local.cells.loc[found.cells.index])


def test_a_dying_process_spoils_no_other_task():
    def work(shared, task):
        return os._exit(1) if task == 1 else shared / (task - 2)

    outcomes = dict(run_tasks(work, 6, {task: task for task in range(4)}))
    assert (outcomes[0], outcomes[3]) == (-3, 6)
    assert isinstance(outcomes[1], Exception) and isinstance(outcomes[2], ZeroDivisionError)
