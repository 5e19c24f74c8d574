"""Putting a second core to work on random draws. No result depends on the timing."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from threading import Thread
from typing import Any, TypeVar

import numpy as np

from expcensor._types import Floats

# Seeded. Each batch has a generator of its own, and at most so many values and draws.
_VALUES_PER_GENERATOR, _DRAWS_PER_GENERATOR = 2**20, 2**16
# Seeded. Fewer values than this all come from the caller's own generator.
_FEWEST_VALUES_TO_SHARE = 2**16

_Batch = TypeVar("_Batch")
_Task = TypeVar("_Task")


def made_ahead(make: Callable[[int], _Batch], sizes: Sequence[int]) -> Iterator[_Batch]:
    """Yield `make(size)` for each size in turn, making the next in a second thread."""
    batch = make(sizes[0])
    for size in sizes[1:]:
        finish = _started(partial(make, size))
        try:
            yield batch
        finally:
            batch = finish()
    yield batch


def drawn_in_batches(
    draw: Callable[[int, np.random.Generator], Floats],
    n_draws: int,
    n_groups: int,
    rng: np.random.Generator,
) -> Floats:
    """Return `n_draws` along the last axis, made in batches of bounded size."""
    if n_draws * n_groups < _FEWEST_VALUES_TO_SHARE:
        return draw(n_draws, rng)
    most = min(_DRAWS_PER_GENERATOR, _VALUES_PER_GENERATOR / n_groups)
    n_batches = 2 * math.ceil(n_draws / most / 2)
    sizes = np.diff(np.arange(n_batches + 1) * n_draws // n_batches)
    # With a generator each, no batch depends on which thread comes first.
    seeds = rng.integers(2**63, size=(n_batches, 2))

    def batch(i: int) -> Floats:
        return draw(sizes[i], np.random.default_rng(seeds[i]))

    return np.hstack(two_at_a_time(batch, range(n_batches)))


def two_at_a_time(
    work: Callable[[_Task], _Batch], tasks: Sequence[_Task]
) -> list[_Batch]:
    """Return `work(task)` for each task, doing every other one in a second thread."""
    done = []
    for mine, other in zip(tasks[::2], tasks[1::2], strict=False):
        finish = _started(partial(work, other))
        try:
            done.append(work(mine))
        finally:
            done.append(finish())
    return done + [work(task) for task in tasks[len(done) :]]


def _started(make: Callable[[], _Batch]) -> Callable[[], _Batch]:
    """Start on a batch, and return the function that waits for it."""
    outcome: dict[str, Any] = {}

    def work() -> None:
        try:
            outcome["batch"] = make()
        except Exception as error:
            outcome["error"] = error

    def finish() -> _Batch:
        thread.join()
        if "error" in outcome:
            raise outcome["error"]
        return outcome["batch"]

    # An executor would refuse all work once the main thread has ended.
    thread = Thread(target=work)
    try:
        thread.start()
    except RuntimeError:
        # Some Pythons start no thread during their shutdown.
        return make
    return finish
