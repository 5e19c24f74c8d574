"""Simultaneous confidence intervals for censored exponential lifetimes."""

from expcensor import datasets
from expcensor.comparison import PairwiseComparison
from expcensor.comparison_results import PairwiseComparisonResults
from expcensor.fit import DoublyCensoredExponentialResults
from expcensor.model import DoublyCensoredExponential
from expcensor.samples.messages import DataWarning, LevelWarning
from expcensor.side_by_side import SideBySide

__version__ = "0.1.0"

__all__ = [
    "DataWarning",
    "DoublyCensoredExponential",
    "DoublyCensoredExponentialResults",
    "LevelWarning",
    "PairwiseComparison",
    "PairwiseComparisonResults",
    "SideBySide",
    "datasets",
]
