"""Type aliases, among them the valid values of each option."""

import datetime
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]

Label: TypeAlias = Hashable
# Any of several libraries' tables, none of which need be installed.
Table: TypeAlias = Any
# The name of one of its columns, or else the values themselves.
Column: TypeAlias = Hashable | ArrayLike | None
Time: TypeAlias = float | datetime.timedelta | np.timedelta64
PerGroup: TypeAlias = float | Mapping[Any, float]
Stop: TypeAlias = Time | Mapping[Any, Time] | None
OneAGroup: TypeAlias = PerGroup | Iterable[float]
Control: TypeAlias = Label | Iterable[Label] | None
Side: TypeAlias = Label | list[Any]
PairList: TypeAlias = Literal["successive"] | Iterable[tuple[Side, Side]] | None
MapLike: TypeAlias = Callable[[Callable[[Any], Any], list[Any]], Iterable[Any]]
Workers: TypeAlias = int | MapLike
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None

Alternative: TypeAlias = Literal["two-sided", "greater", "less"]
Hypothesis: TypeAlias = Literal[Alternative, "equivalence"]
Average: TypeAlias = Literal["arithmetic", "geometric"]
Compare: TypeAlias = Literal["difference", "ratio"]
ComparisonPlot: TypeAlias = Literal["pairs", "ranking", "matrix"]
Detect: TypeAlias = Literal["average", "all", "any"]
Estimator: TypeAlias = Literal["unbiased", "marginal", "mle"]
FittedShape: TypeAlias = Literal["common", "separate", "known"]
Layout: TypeAlias = Literal["long", "wide"]
Missing: TypeAlias = Literal["raise", "drop"]
ParameterName: TypeAlias = Literal[
    "mean", "location", "scale", "shape", "rate", "median", "quantile", "survival"
]
PlotKind: TypeAlias = Literal[
    "probability", "survival", "estimates", "histogram", "box"
]
RankingKind: TypeAlias = Literal["letters", "wins"]
Terminated: TypeAlias = Literal["time", "failure"]
Variance: TypeAlias = Literal["sum", "max"]
