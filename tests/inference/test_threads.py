import threading

import numpy as np
import pytest

from expcensor.numerics.threads import drawn_in_batches, two_at_a_time


@pytest.mark.parametrize("n_tasks", [0, 1, 4, 5])
def test_results_keep_the_order_of_their_tasks(n_tasks):
    assert two_at_a_time(str, range(n_tasks)) == list("01234"[:n_tasks])


@pytest.mark.parametrize("failing", [0, 1])
def test_an_error_in_either_thread_reaches_the_caller(failing):
    with pytest.raises(ZeroDivisionError):
        two_at_a_time(lambda task: 1 / (task - failing), range(2))


@pytest.mark.parametrize(("n_draws", "n_groups"), [(999, 3), (200_001, 3), (777, 5000)])
def test_draws_are_distinct_and_the_same_without_threads(
    n_draws, n_groups, monkeypatch
):
    def drawn():
        rng = np.random.default_rng(0)
        return drawn_in_batches(lambda n, rng: rng.random(n), n_draws, n_groups, rng)

    def refuse(thread):
        raise RuntimeError("can't create new thread at interpreter shutdown")

    with_threads = drawn()
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert len(np.unique(with_threads)) == n_draws
    assert (drawn() == with_threads).all()
