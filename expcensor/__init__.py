"""Simultaneous confidence intervals for censored exponential lifetimes."""

from expcensor import datasets
from expcensor.comparison import PairwiseComparison
from expcensor.comparison_results import PairwiseComparisonResults
from expcensor.design import Design
from expcensor.equality_results import EqualityTestResults
from expcensor.fit import DoublyCensoredExponentialResults
from expcensor.messages import (
    DataWarning,
    ExtrapolationWarning,
    FitWarning,
    LevelWarning,
)
from expcensor.model import DoublyCensoredExponential
from expcensor.side_by_side import SideBySide
from expcensor.simulation.planning import sample_size
from expcensor.simulation.planning_results import SampleSizeResults
from expcensor.simulation.results import SimulationResults
from expcensor.simulation.study import simulate
from expcensor.storage import format1 as _format1

__version__ = "0.2.0"

__all__ = [
    "DataWarning",
    "Design",
    "DoublyCensoredExponential",
    "DoublyCensoredExponentialResults",
    "EqualityTestResults",
    "ExtrapolationWarning",
    "FitWarning",
    "LevelWarning",
    "PairwiseComparison",
    "PairwiseComparisonResults",
    "SampleSizeResults",
    "SideBySide",
    "SimulationResults",
    "datasets",
    "sample_size",
    "simulate",
]

# Pickles then name the classes as users do, wherever their files may move.
for _name in set(__all__) - {"datasets", "sample_size", "simulate"}:
    globals()[_name].__module__ = __name__
_format1.install_retired_names()
