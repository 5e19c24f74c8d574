"""Coverage studies."""

from collections.abc import Iterable

import numpy as np

from expcensor._types import (
    Average,
    Compare,
    Control,
    Estimator,
    Floats,
    Hypothesis,
    PairList,
    ParameterName,
    Seed,
    Variance,
    Workers,
)
from expcensor.arguments.options import check_rng
from expcensor.design import Design
from expcensor.simulation.cells import blocks
from expcensor.simulation.measures import POWERS, measured, share_se
from expcensor.simulation.results import SimulationResults
from expcensor.simulation.settings import read_cells, read_question, read_settings
from expcensor.simulation.workers import block_runner


def simulate(
    designs: Design | Iterable[Design],
    *,
    parameter: ParameterName = "mean",
    q: float | None = None,
    t: float | None = None,
    control: Control = None,
    pairs: PairList = None,
    compare: Compare = "difference",
    average: Average | None = None,
    method: str | Iterable[str] | None = None,
    estimator: Estimator | Iterable[Estimator] = "unbiased",
    variance: Variance | Iterable[Variance] = "sum",
    alternative: Hypothesis = "two-sided",
    value: float | tuple[float, float] | None = None,
    alpha: float = 0.05,
    n_sim: int = 10_000,
    n_draws: int = 10_000,
    rng: Seed = None,
    workers: Workers = 1,
    progress: bool | None = None,
) -> SimulationResults:
    """Measure the coverage, length and power of simultaneous intervals.

    All procedures see the same simulated tests. ``simulate(fit.design)`` shows
    how far a method can be trusted for a test like the one fitted. Each is fitted and
    compared by the code that serves real data.

    Parameters
    ----------
    designs : Design or list of Design
        The tests to simulate.
    parameter, q, t, control, pairs, compare, average
        What to compare, as for `PairwiseComparison`.
    method, estimator, variance : str or list of str
        Every combination is run, but a method whose limits ignore the other two
        runs once. The default method is that of `PairwiseComparison.fit`.
    alternative, value, alpha, n_draws
        As for `PairwiseComparison.fit`.
    n_sim : int
        The number of simulated tests for each design.
    rng : int, Generator or None
        The source of random numbers. With None, a seed is drawn and recorded.
    workers : int or map-like callable
        The number of processes (-1 for every core), or a callable such as
        ``executor.map``. The results do not depend on it.
    progress : bool, optional
        Whether to show a progress bar; by default, for long runs in a terminal or
        notebook.

    Returns
    -------
    SimulationResults

    Examples
    --------
    >>> import expcensor as ec
    >>> design = ec.Design([6, 60, 60, 60], location=0, scale=1, right=[2, 6, 6, 6])
    >>> study = ec.simulate(design, method=["bootstrap", "calibrated"], rng=0)
    >>> study.summary_frame()[["method", "coverage"]].round(2)
                method  coverage
    design
    0        bootstrap      0.88
    0       calibrated      0.95
    """
    listed = list(designs) if isinstance(designs, Iterable) else [designs]
    if not listed or not all(isinstance(design, Design) for design in listed):
        raise TypeError(
            "designs must be a Design, such as fit.design, or a list of them."
        )
    cells = read_cells(listed, control, pairs, average, compare)
    question = read_question(cells, (parameter, q, t), compare, alternative, value)
    procedure = method, estimator, variance
    settings = read_settings(cells, question, procedure, alpha, n_sim, n_draws)
    generator, seed = check_rng(rng)
    with block_runner(workers, progress, len(cells) * settings.n_sim) as run:
        entropy = int(generator.integers(2**63))
        totals = run(
            [
                x
                for i, cell in enumerate(cells)
                for x in blocks(settings, cell, entropy, i)
            ]
        )
    shape = (len(cells), -1, *totals[0].shape)
    means = measured(list(np.reshape(totals, shape).swapaxes(0, 1)))
    columns = _columns({name: each.ravel() for name, each in means.items()})
    if not (
        columns["unanalysed"].any()
        or any(x.stop or x.inspections or x.detection_limit for x in listed)
    ):
        del columns["unanalysed"]
    return SimulationResults(
        tuple(listed), seed, cells[0].family.name, settings, columns
    )


def _columns(means: dict[str, Floats]) -> dict[str, Floats]:
    coverage = means["coverage"]
    return {
        "coverage": coverage,
        "coverage_se": share_se(coverage, means["n_sim"]),
        "volume": _volume(means["log_volume"]),
        **{
            x: means[x]
            for x in (
                "log_volume",
                "length",
                *POWERS.values(),
                "unanalysed",
                "power_se",
            )
        },
    }


def _volume(log_volume: Floats) -> Floats:
    """Exponentiate, in the platform's widest float where a double is too narrow."""
    narrow = np.abs(log_volume[np.isfinite(log_volume)]).max(initial=0) < 700
    with np.errstate(over="ignore", under="ignore"):
        return np.exp(log_volume if narrow else log_volume.astype(np.longdouble))
