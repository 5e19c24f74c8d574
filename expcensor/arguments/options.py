"""The options of fits and comparisons."""

import math
import secrets
from typing import Any

import numpy as np
from pandas.api.types import is_list_like

from expcensor._types import Alternative, Compare, Hypothesis, ParameterName, Seed
from expcensor.checks import check_choice, check_finite, check_whole, is_real
from expcensor.messages import LevelWarning, quoted, warn
from expcensor.samples.reading.cells import read_time

MAX_DRAWS = 10_000_000
MAX_PAIR_DRAWS = 10_000_000_000
_SMALLEST_ALPHA = 1e-280


def check_alternative(alternative: Any, valid: Any = Alternative) -> Any:
    """Accept SciPy's words, and statsmodels' for the same things."""
    if isinstance(alternative, str):
        synonyms = {"larger": "greater", "smaller": "less"}
        alternative = synonyms.get(alternative, alternative)
    return check_choice("alternative", alternative, valid)


def check_compare(compare: Any) -> Compare:
    """Accept statsmodels' word too."""
    is_short = isinstance(compare, str) and compare == "diff"
    return check_choice("compare", "difference" if is_short else compare, Compare)


def check_probability(name: str, value: Any, example: str) -> float:
    if not is_real(value):
        raise TypeError(f"{name} must be a number ({example}); got {quoted(value)}.")
    if not 0 < value < 1:
        raise ValueError(
            f"{name} must lie strictly between 0 and 1 ({example}); got {value}."
        )
    return float(value)


def check_alpha(alpha: Any) -> float:
    checked = check_probability("alpha", alpha, "alpha=0.05 gives 95% intervals")
    if checked < _SMALLEST_ALPHA:
        raise ValueError(f"alpha must be at least {_SMALLEST_ALPHA:g}; got {alpha}.")
    if checked > 0.5:
        warn(
            f"alpha={checked:g} gives {100 * (1 - checked):g}% intervals. "
            f"For {100 * checked:g}% intervals, pass alpha={1 - checked:g}.",
            LevelWarning,
        )
    return checked


def check_optional_level(
    alpha: Any, alternative: Any
) -> tuple[float, Alternative] | None:
    """Return the checked pair, or None where no bounds are asked for."""
    if alpha is not None:
        return check_alpha(alpha), check_alternative(alternative)
    if check_alternative(alternative) != "two-sided":
        raise ValueError("alternative applies to bounds. Pass alpha too, such as 0.05.")
    return None


def check_q(q: Any) -> float:
    return check_probability("q", q, "q=0.1 is the B10 life")


def check_parameter(
    parameter: Any, q: Any, t: Any = None, unit: str | None = None
) -> tuple[ParameterName, float | None]:
    """Return the name, and the probability or the time that goes with it, if any."""
    name = check_choice("parameter", parameter, ParameterName)
    particulars = {
        "quantile": ("q", q, "q=0.1 for B10 life"),
        "survival": ("t", t, "t=200 for the chance of lasting that long"),
    }
    for owner, (option, value, example) in particulars.items():
        if name == owner and value is None:
            raise ValueError(f"parameter={owner!r} needs {option}, such as {example}.")
        if name != owner and value is not None:
            raise ValueError(
                f"{option} has no meaning for the {name}. Leave {option} out, or pass "
                f"parameter={owner!r}."
            )
    if t is not None:
        return name, read_time(t, "t", unit)
    return name, None if q is None else check_q(q)


def check_draws(n_draws: Any, alpha: float, n_pairs: int) -> int:
    checked = check_whole("n_draws", n_draws, 1, MAX_DRAWS)
    if 1 / (checked + 1) > alpha:
        raise ValueError(
            f"n_draws={checked:,} is too few for alpha={alpha:g}. Fit with n_draws of "
            f"at least {math.ceil(1 / alpha - 1):,}, and a hundred times that for "
            "stable limits."
        )
    if checked * n_pairs > MAX_PAIR_DRAWS:
        raise ValueError(
            f"{n_pairs:,} pairs times n_draws={checked:,} is past the limit of "
            f"{MAX_PAIR_DRAWS:,}. Lower n_draws, or compare fewer pairs."
        )
    return checked


def check_rng(rng: Seed) -> tuple[np.random.Generator, int | None]:
    """Return a generator and the seed that makes it again, where there is one."""
    if rng is None:
        rng = secrets.randbits(32)
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(
            "rng must be None, a non-negative integer or a numpy Generator; "
            f"got {quoted(rng)}."
        ) from None
    return generator, int(rng) if isinstance(rng, int | np.integer) else None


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
