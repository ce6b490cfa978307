import os
import shutil
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import dq_core as dq
from dq_core.portfolio import workers
from dq_core.portfolio.earlier_cells import EarlierCells
from dq_core.portfolio.statistics import STATISTICS, summarise
from dq_core.portfolio.sweep_store import CellResult, CellStore
from dq_core.portfolio.walk_forward import run_strategy
from dq_core.portfolio.workers import run_tasks

GRID = ["dq_expectile", "dr_sd"], [0.05, 0.1], [100, 200]


@pytest.fixture(scope="module")
def few(prices):
    return prices.loc["2020":"2021", ["XOM", "AAPL", "KO"]]


@pytest.fixture(scope="module")
def local(few):
    return dq.sweep(few, *GRID)


@pytest.mark.slow
def test_cells_equal_single_backtests_from_one_start(few, local):
    assert local.start == pd.Timestamp("2020-11-02")
    for (strategy, alpha, window), row in local.cells.iterrows():
        single = dq.backtest(few, strategy, alpha, window, local.start).summary.iloc[0]
        assert row.drop("error").tolist() == pytest.approx(single.tolist())


def cluster_of(n_workers, **options):
    from distributed import LocalCluster

    addresses = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    return LocalCluster(n_workers=n_workers, threads_per_worker=1, **addresses, **options)


@pytest.mark.slow
def test_a_two_worker_cluster_gives_the_local_result(few, local):
    with cluster_of(2) as cluster:
        remote = dq.sweep(few, *GRID[:2], [*GRID[2], 9000], scheduler=cluster.scheduler_address)
    pd.testing.assert_frame_equal(remote.cells.drop(9000, level="window"), local.cells, rtol=1e-12)
    assert (
        remote.cells.xs(9000, level="window")["error"].str.contains("longer than the history").all()
    )


@pytest.mark.slow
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


@pytest.mark.slow
def test_other_prices_or_settings_do_not_reuse_cells(few):
    store, cell = {}, (["equal_weight"], [0.05], [100])
    runs = [
        (few, dq.Plan()),
        (few, dq.Plan(cost_bps=0)),
        (few + 1, dq.Plan()),
        (few, dq.Plan(cost_bps=5)),
    ]
    assert [dq.sweep(each, *cell, plan, store).n_resumed for each, plan in runs] == [0, 1, 0, 0]


@pytest.mark.slow
def test_a_version_1_store_resumes(few, local, tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "fixtures" / "sweep-v1", tmp_path / "store")
    found = dq.sweep(few, ["dq_expectile"], [0.05], [200], store=tmp_path / "store")
    assert found.n_resumed == 1
    pd.testing.assert_frame_equal(found.cells, local.cells.loc[found.cells.index])


@pytest.mark.parametrize(
    ("change", "strategy", "limits", "is_reused"),
    [
        (None, "dq_smoothed", {"max_weight": 0.5, "max_turnover": 0.5}, True),
        ("halt", "dr_sd", {}, True),
        ("bills", "equal_weight", {}, True),
        ("bills", "dr_sd", {}, False),
        (None, "risk_parity", {"max_weight": 0.34, "max_turnover": 0.01}, False),
        ("class", "dr_sd", {"groups": {"BRK B": "Insurers"}, "group_caps": 0.1}, False),
    ],
)
def test_stored_cells_open_and_are_reused_unless_they_could_be_wrong(
    few, change, strategy, limits, is_reused
):
    folder = Path(__file__).parents[1] / "fixtures" / "sweep-9a4fb99"
    store, rows = {each.name: each.read_bytes() for each in folder.iterdir()}, np.arange(len(few))
    bounce = np.where(rows < 250, 0.015, 0.002) * (rows % 2) * 1.5
    prices = {
        None: few,
        "halt": few.assign(KO=few["KO"].drop(few["2021-06-15":"2021-08-13"].index)),
        "bills": few.assign(Bills=100 + 0.001 * rows + bounce),
        "class": few.rename(columns={"KO": "BRK-B"}),
    }[change]
    plan = dq.Plan(window=200, start="2020-11-02", constraints=dq.Constraints(**limits))
    stored = CellStore(store, prices, 2 if change == "halt" else 1).load(strategy, plan)
    today = summarise(run_strategy(prices, strategy, plan), plan)
    assert (stored.statistics == pytest.approx(today, rel=1e-5)) == is_reused
    if is_reused:
        assert dq.sweep(prices, [strategy], [0.05], [200], plan, store).n_resumed == 1
    else:
        assert EarlierCells(CellStore(store, prices), prices).load(strategy, plan) is None


def test_a_dying_process_spoils_no_other_task():
    def work(shared, task):
        return os._exit(1) if task == 1 else shared / (task - 2)

    outcomes = dict(run_tasks(work, 6, {task: task for task in range(4)}))
    assert (outcomes[0], outcomes[3]) == (-3, 6)
    assert isinstance(outcomes[1], Exception) and isinstance(outcomes[2], ZeroDivisionError)


@pytest.mark.slow
def test_the_only_worker_of_a_cluster_restarts(tmp_path):
    def work(shared, task):
        if task == 2 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return shared["x"].sum() + task

    with cluster_of(1) as cluster:
        tasks, shared = {task: task for task in range(6)}, pd.DataFrame({"x": [4, 6]})
        outcomes = dict(run_tasks(work, shared, tasks, cluster.scheduler_address))
    assert (tmp_path / "died").exists() and outcomes == {task: 10 + task for task in tasks}


@pytest.mark.slow
def test_a_whole_cluster_restarts():
    from distributed import Client

    with cluster_of(1) as cluster, Client(cluster, set_as_default=False) as owner:
        tasks, outcomes = dict.fromkeys(range(6), 0.2), {}
        for key, outcome in run_tasks(
            lambda shared, task: time.sleep(task) or shared, 7, tasks, cluster.scheduler_address
        ):
            if not outcomes:
                owner.restart()
            outcomes[key] = outcome
    assert outcomes == dict.fromkeys(tasks, 7)


def test_a_cluster_without_workers_is_not_waited_for_for_ever(monkeypatch):
    monkeypatch.setattr(workers, "_PATIENCE", 0.1)
    with cluster_of(0) as cluster, pytest.raises(dq.InputError, match="has no workers"):
        dict(run_tasks(max, 1, {"only": 2}, cluster.scheduler_address))


def test_raising_while_waiting_kills_the_processes_in_the_middle_of_their_tasks(tmp_path):
    def work(folder, task):
        (folder / str(os.getpid())).touch()
        time.sleep(600)

    def waiting():
        if len(list(tmp_path.iterdir())) == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        dict(run_tasks(work, tmp_path, dict.fromkeys(range(5)), workers=2, waiting=waiting))
    assert not any(psutil.pid_exists(int(each.name)) for each in tmp_path.iterdir())


def test_a_cell_is_named_by_its_revision_and_not_by_the_spelling_of_its_settings(few):
    def capped(caps):
        return dq.Plan(constraints=dq.Constraints(groups={"XOM": "Oil"}, group_caps=caps))

    place, cell = {}, CellResult(dict.fromkeys(STATISTICS, 1.0), [])
    CellStore(place, few).save("dr_sd", capped({"Oil": 1}), cell)
    assert CellStore(place, few, revision=1).load("dr_sd", capped({"Oil": 1.0})) == cell
    assert CellStore(place, few).load("dr_sd", capped({"Oil": 0.5})) is None
    assert CellStore(place, few, revision=2).load("dr_sd", capped({"Oil": 1})) is None
