"""Simultaneous confidence intervals for censored lifetimes and measurements."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from expcensor import datasets
from expcensor._version import __version__ as __version__
from expcensor.arguments.stresses import arrhenius
from expcensor.comparisons.comparison import PairwiseComparison
from expcensor.comparisons.results import PairwiseComparisonResults
from expcensor.comparisons.side_by_side import SideBySide
from expcensor.design import Design
from expcensor.messages import (
    DataWarning,
    ExtrapolationWarning,
    FitWarning,
    LevelWarning,
)
from expcensor.models.equality import EqualityTestResults
from expcensor.models.exponential import (
    DoublyCensoredExponential,
    DoublyCensoredExponentialResults,
)
from expcensor.models.nonparametric import (
    DoublyCensoredNonparametric,
    DoublyCensoredNonparametricResults,
)
from expcensor.models.regression import StressRegressionResults
from expcensor.models.shaped import (
    DoublyCensoredLognormal,
    DoublyCensoredLognormalResults,
    DoublyCensoredWeibull,
    DoublyCensoredWeibullResults,
)
from expcensor.report.page.document import ComparisonReport
from expcensor.simulation.planning import sample_size
from expcensor.simulation.planning_results import SampleSizeResults
from expcensor.simulation.results import SimulationResults
from expcensor.simulation.study import simulate
from expcensor.storage import retired as _retired

if _TYPE_CHECKING:
    from expcensor.report.tables.summary import Summary
    from expcensor.report.tables.table import SummaryTable


__all__ = [
    "ComparisonReport",
    "DataWarning",
    "Design",
    "DoublyCensoredExponential",
    "DoublyCensoredExponentialResults",
    "DoublyCensoredLognormal",
    "DoublyCensoredLognormalResults",
    "DoublyCensoredNonparametric",
    "DoublyCensoredNonparametricResults",
    "DoublyCensoredWeibull",
    "DoublyCensoredWeibullResults",
    "EqualityTestResults",
    "ExtrapolationWarning",
    "FitWarning",
    "LevelWarning",
    "PairwiseComparison",
    "PairwiseComparisonResults",
    "SampleSizeResults",
    "SideBySide",
    "SimulationResults",
    "StressRegressionResults",
    "Summary",
    "SummaryTable",
    "arrhenius",
    "datasets",
    "sample_size",
    "simulate",
]


def __getattr__(name: str) -> type:
    """Load statsmodels only when one of the two classes built on it is asked for."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_module("expcensor.report.tables.summary"), name)


_retired.install_retired_names()
