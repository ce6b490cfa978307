import threading

import pytest

import dq_core as dq
from dq_app.dashboard import ahead


@pytest.fixture(autouse=True)
def no_pause(monkeypatch):
    monkeypatch.setattr(ahead, "_PAUSE", 0)


def test_a_job_that_fails_does_not_stop_the_next():
    done = []
    ahead.start([lambda _: dq.sample_indices([[1, 2]], alpha=7), done.append]).join()
    assert len(done) == 1


def test_a_visitor_stops_a_roll_half_way_and_the_jobs_after_it(prices):
    reported, finished = [], []
    has_begun, is_called_off = threading.Event(), threading.Event()

    def roll(give_way):
        def progress(*step):
            give_way(*step)
            reported.append(step[0])
            has_begun.set()
            is_called_off.wait()

        finished.append(dq.rolling_indices(dq.to_losses(prices), progress=progress))

    worker = ahead.start([roll, finished.append])
    assert has_begun.wait(60)
    ahead.call_off()
    is_called_off.set()
    worker.join()
    assert reported == [0] and not finished
