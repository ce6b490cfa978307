import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from skfolio.model_selection import CombinatorialPurgedCV, WalkForward, cross_val_predict
from skfolio.optimization import EqualWeighted, MaximumDiversification
from skfolio.pre_selection import SelectKExtremes
from sklearn import clone, config_context
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline

import dq_core as dq
from dq_core.skfolio import DQOptimization

WALK = WalkForward(test_size=100, train_size=300)


@pytest.fixture(scope="module")
def returns(five):
    return -five.tail(600)


def by_hand(returns, *settings):
    """The test returns of each fold of the walk."""
    return [
        returns[end : end + 100] @ dq.optimize(-returns[end - 300 : end], *settings).weights
        for end in (300, 400, 500)
    ]


@pytest.mark.parametrize("strategy", dq.STRATEGIES)
def test_every_strategy_walks_forward(returns, strategy):
    path = cross_val_predict(DQOptimization(strategy, 0.1), returns, cv=WALK)
    expected = pd.concat(by_hand(returns, strategy, 0.1))
    np.testing.assert_allclose(path.returns, expected, atol=1e-9)
    assert list(path.observations) == list(expected.index.to_numpy())


def test_least_dr_is_skfolios_own_maximum_diversification(returns):
    ours, theirs = DQOptimization("dr_sd").fit(returns), MaximumDiversification().fit(returns)
    np.testing.assert_allclose(ours.weights_, theirs.weights_, atol=1e-3)
    assert ours.optimum_.weights.index.tolist() == ours.feature_names_in_.tolist()


def test_a_grid_search_scores_each_setting_as_by_hand(returns):
    grid = {
        "strategy": ["dq_expectile", "dq_es"],
        "alpha": [0.05, 0.2],
        "constraints": [None, dq.Constraints(max_weight=0.25)],
    }
    search = GridSearchCV(DQOptimization(), grid, cv=WALK, error_score="raise").fit(returns)
    expected = [
        np.mean([fold.mean() / fold.std() for fold in by_hand(returns, *map(each.get, grid))])
        for each in search.cv_results_["params"]
    ]
    np.testing.assert_allclose(search.cv_results_["mean_test_score"], expected, atol=1e-9)
    best = dq.optimize(-returns, **search.best_params_)
    np.testing.assert_allclose(search.best_estimator_.weights_, best.weights)


def test_other_splitters_pipelines_and_arrays(returns):
    paths = cross_val_predict(DQOptimization(), returns, cv=CombinatorialPurgedCV(4, 2))
    assert [len(path.returns) for path in paths] == [600] * 3
    with config_context(transform_output="pandas"):
        line = Pipeline([("pick", SelectKExtremes(k=3)), ("weigh", DQOptimization())]).fit(returns)
        held = line.predict(returns)
    np.testing.assert_allclose(held.weights, dq.optimize(-returns[list(held.assets)]).weights)
    bare = pickle.loads(pickle.dumps(clone(DQOptimization(alpha=0.1)).fit(returns.to_numpy())))
    np.testing.assert_allclose(bare.weights_, dq.optimize(-returns, alpha=0.1).weights)


@pytest.mark.parametrize(
    "held", [{"GE": 0.7, "XOM": 0.3}, pd.Series({"GE": 0.7, "XOM": 0.3}), [0.3, 0, 0, 0, 0.7]]
)
def test_turnover_is_limited_from_fold_to_fold(returns, held):
    limit = dq.Constraints(max_turnover=0.1)
    model = DQOptimization(constraints=limit, previous_weights=held)
    if isinstance(held, pd.Series):  # skfolio's own portfolios take no Series
        weights = [model.fit(returns).weights_]
    else:
        weights = [fold.weights for fold in cross_val_predict(model, returns, cv=WALK)]
    moves = np.abs(np.diff([[0.3, 0, 0, 0, 0.7], *weights], axis=0)).sum(axis=1)
    np.testing.assert_allclose(moves, 0.1, atol=1e-6)


def test_the_holdings_risk_is_kept_while_the_weights_are_carried_on(returns):
    held, limits = [0.1, 0.1, 0.1, 0.6, 0.1], dq.Constraints(keep_risk=True, max_turnover=0.6)
    carried = DQOptimization(constraints=limits, previous_weights=held, holdings=held)
    for model in (carried, DQOptimization("dq_same_risk", previous_weights=held)):
        for end, fold in zip(
            (300, 400, 500), cross_val_predict(model, returns, cv=WALK), strict=True
        ):
            sizes = returns[end - 300 : end].std()
            assert fold.weights @ sizes == pytest.approx(held @ sizes)


def test_a_failure_is_a_dq_error_or_goes_to_the_fallback(returns):
    model = DQOptimization().fit(returns).set_params(constraints=dq.Constraints(max_weight=0.1))
    with pytest.raises(dq.InputError, match="cannot sum to 100%"):
        model.fit(returns)
    model.set_params(fallback=EqualWeighted()).fit(returns)
    assert model.weights_.tolist() == [0.2] * 5 and model.optimum_ is None
    with pytest.raises(dq.InputError, match="one weight per column"):
        DQOptimization(previous_weights=[1, 0]).fit(returns)


def test_the_library_works_without_skfolio():
    script = "import sys; sys.modules['skfolio'] = None; import dq_core; import dq_core.skfolio"
    said = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert said.splitlines()[-1].startswith("ImportError: This needs skfolio. Install")
