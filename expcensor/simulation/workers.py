"""Spreading blocks over processes or a cluster, with a progress bar."""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager
from typing import Any

from expcensor._types import Floats, MapLike, Workers
from expcensor.arguments.plans import check_workers
from expcensor.simulation.cells import Block
from expcensor.simulation.replicates import run_block

_SECONDS_BEFORE_BAR = 2


@contextmanager
def block_runner(
    workers: Workers, progress: bool | None, total: int
) -> Iterator[Callable[[list[Block]], list[Floats]]]:
    """Yield a function that runs blocks. Leaving, by Ctrl-C too, ends the processes.

    The `total` of replicates may be a guess, which the bar corrects as it goes.
    """
    with _mapper(workers) as mapper, _progress_bar(progress, total) as bar:

        def run(blocks: list[Block]) -> list[Floats]:
            done = {}
            bar.total = max(bar.total, bar.n + sum(block.size for block in blocks))
            for result in mapper(_run_numbered, list(enumerate(blocks))):
                # Dask's map returns futures.
                number, totals = (
                    result.result() if hasattr(result, "result") else result
                )
                done[number] = totals
                bar.update(blocks[number].size)
            if len(done) < len(blocks):
                raise RuntimeError(
                    f"workers returned {len(done):,} of {len(blocks):,} results. Pass "
                    "a callable that returns one for each item, as map does."
                )
            return [done[number] for number in range(len(blocks))]

        yield run
        bar.total = bar.n


def _run_numbered(task: tuple[int, Block]) -> tuple[int, Floats]:
    """Keep each result with its number, as a mapper may return them in any order."""
    return task[0], run_block(task[1])


@contextmanager
def _mapper(workers: Workers) -> Iterator[MapLike]:
    checked = check_workers(workers)
    if callable(checked):
        yield checked
    elif checked == 1 or _shutting_down():
        yield map
    else:
        yield from _processes(checked)


def _processes(count: int) -> Iterator[MapLike]:
    others, ours = set(multiprocessing.active_children()), set()
    executor = futures.ProcessPoolExecutor(count, initializer=_serve_the_parent)

    def mapper(function: Callable[[Any], Any], tasks: list[Any]) -> Iterable[Any]:
        try:
            submitted = [executor.submit(function, task) for task in tasks]
        except RuntimeError as error:
            if "shutdown" not in str(error):
                raise
            return map(function, tasks)
        ours.update(set(multiprocessing.active_children()) - others)
        return submitted

    try:
        yield mapper
    except futures.BrokenExecutor as error:
        raise RuntimeError(
            "A worker process died. In a script, put the call under "
            "if __name__ == '__main__':. If memory ran out, use fewer workers."
        ) from error
    except BaseException:
        # The executor itself would wait for the blocks that are running.
        for process in ours:
            process.terminate()
        raise
    finally:
        executor.shutdown(cancel_futures=True)


def _shutting_down() -> bool:
    """Whether the main thread has ended, after which executors take no work."""
    return not threading.main_thread().is_alive()


def _serve_the_parent() -> None:
    """Leave Ctrl-C to the parent, and end with it, however it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()
    assert parent is not None

    def end_with_parent() -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


def _progress_bar(progress: bool | None, total: int) -> Any:
    with warnings.catch_warnings():
        # Without widgets, tqdm warns and then draws a text bar, which serves.
        warnings.filterwarnings("ignore", "IProgress not found")
        from tqdm.auto import tqdm

    watched = "ipykernel" in sys.modules or (sys.stderr and sys.stderr.isatty())
    return tqdm(
        total=total,
        unit=" replicates",
        unit_scale=True,
        disable=not (watched if progress is None else progress),
        delay=0 if progress else _SECONDS_BEFORE_BAR,
    )
