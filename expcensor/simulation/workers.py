"""Spreading blocks over processes or a cluster, with a progress bar."""

import multiprocessing
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from expcensor._types import Floats, MapLike, Workers
from expcensor.samples.plans import check_workers
from expcensor.simulation.replicates import Block, run_block

_SECONDS_BEFORE_BAR = 2


@contextmanager
def block_runner(
    workers: Workers, progress: bool | None, total: int | None
) -> Iterator[Callable[[list[Block]], list[Floats]]]:
    """Yield a function that runs blocks. Leaving, by Ctrl-C too, ends the processes."""
    with _mapper(workers) as mapper, _progress_bar(progress, total) as bar:

        def run(blocks: list[Block]) -> list[Floats]:
            totals = []
            for block, result in zip(blocks, mapper(run_block, blocks), strict=True):
                # Dask's map returns futures.
                totals.append(result.result() if hasattr(result, "result") else result)
                bar.update(block.size)
            return totals

        yield run


@contextmanager
def _mapper(workers: Workers) -> Iterator[MapLike]:
    checked = check_workers(workers)
    if callable(checked):
        yield checked
    elif checked == 1:
        yield map
    else:
        # Only the parent takes Ctrl-C, so that no worker prints a traceback.
        with multiprocessing.Pool(
            checked, signal.signal, (signal.SIGINT, signal.SIG_IGN)
        ) as pool:
            yield pool.imap


def _progress_bar(progress: bool | None, total: int | None) -> Any:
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
