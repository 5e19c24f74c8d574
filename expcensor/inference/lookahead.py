"""Overlapping the making of random draws with the work on them."""

from collections.abc import Callable, Iterator, Sequence
from threading import Thread
from typing import Any, TypeVar

_Batch = TypeVar("_Batch")


def made_ahead(make: Callable[[int], _Batch], sizes: Sequence[int]) -> Iterator[_Batch]:
    """Yield `make(size)` for each size in turn, making the next in a second thread."""
    batch = make(sizes[0])
    for size in sizes[1:]:
        finish = _started(make, size)
        try:
            yield batch
        finally:
            batch = finish()
    yield batch


def _started(make: Callable[[int], _Batch], size: int) -> Callable[[], _Batch]:
    """Start on a batch, and return the function that waits for it."""
    outcome: dict[str, Any] = {}

    def work() -> None:
        try:
            outcome["batch"] = make(size)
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
        return lambda: make(size)
    return finish
