"""The value that a comparison is tested against."""

from typing import Any

from pandas.api.types import is_list_like

from expcensor._types import Compare, Hypothesis
from expcensor.arguments.options import check_alternative
from expcensor.checks import check_finite
from expcensor.samples.durations import read_time


def read_hypothesis(
    alternative: Any, value: Any, compare: Compare, neutral: float, unit: str | None
) -> tuple[Hypothesis, tuple[float, ...]]:
    """Return the alternative, with its null value or its two margins."""
    alternative = check_alternative(alternative, Hypothesis)
    given = list(value) if is_list_like(value) else [value]
    if alternative == "equivalence" and len(given) != 2:
        example = "(0.8, 1.25)" if compare == "ratio" else "(-50, 50)"
        raise ValueError(
            f"alternative='equivalence' needs two margins, such as value={example}."
        )
    if alternative != "equivalence" and is_list_like(value):
        raise ValueError(
            "value must be one number. For a pair of margins, pass "
            "alternative='equivalence' too."
        )
    if value is None:
        return alternative, (neutral,)
    values = tuple(
        check_finite("A ratio's value (0.8 allows 20% less)", each, positive=True)
        if compare == "ratio"
        else read_time(each, "value", unit)
        for each in given
    )
    if len(values) == 2 and values[0] >= values[1]:
        raise ValueError(
            "value must be (low, upp), with the lower margin first; got "
            f"({values[0]:g}, {values[1]:g})."
        )
    return alternative, values
