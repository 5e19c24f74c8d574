"""The names by which older pickles look for classes that have moved or gone."""

import sys
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any


class _Holder:
    """Stands in for a dataclass, or for a named tuple, whose items it keeps."""

    items: tuple[Any, ...]

    def __new__(cls, *items: Any) -> "_Holder":
        holder = super().__new__(cls)
        holder.items = items
        return holder


# Each old name leads to a public one, or with None to a holder.
_RETIRED: dict[str, dict[str, str | None]] = {
    "comparison": {"PairwiseComparison": "PairwiseComparison"},
    "comparison_results": {"PairwiseComparisonResults": "PairwiseComparisonResults"},
    "fit": {"DoublyCensoredExponentialResults": "DoublyCensoredExponentialResults"},
    "model": {"DoublyCensoredExponential": "DoublyCensoredExponential"},
    "side_by_side": {"SideBySide": "SideBySide"},
    "report.summary": {"EscapedSummary": "Summary"},
    "report.table": {"Table": "SummaryTable"},
    "report.tables": {"Table": "SummaryTable"},
    "inference.contrasts": {"Contrasts": None},
    "inference.estimators": {"Parameter": None},
    "inference.regions": {"RegionIntervals": None},
    "inference.resampling": {"ResampledIntervals": None},
    "inference.scheme": {"Scheme": None, "Statistics": None},
    "samples.families": {"Family": None},
    "samples.sample": {"LifeTest": None, "Sample": None, "Tally": None},
    "simulation.replicates": {"Procedure": None, "Settings": None},
}


def install_retired_names() -> None:
    """Let pickle find them. A class that is still in its old place holds as well."""
    for name, classes in _RETIRED.items():
        path = f"expcensor.{name}"
        try:
            module = import_module(path)
        except ModuleNotFoundError:
            module = sys.modules[path] = ModuleType(path)
        vars(module)["__getattr__"] = _finder(path, classes)


def _finder(path: str, classes: dict[str, str | None]) -> Callable[[str], type]:
    """Look names up only when asked, since a summary's would load statsmodels."""

    def find(name: str) -> type:
        if name not in classes:
            raise AttributeError(f"module {path!r} has no attribute {name!r}")
        public = classes[name]
        return getattr(sys.modules["expcensor"], public) if public else _Holder

    return find
