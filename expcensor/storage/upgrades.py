"""From the attributes of one format to those of the next, from format 2 on."""

import math
from collections.abc import Callable
from typing import Any

Attributes = dict[str, Any]


def _to_format_3(old: Attributes) -> Attributes:
    new = dict(old)
    if "_analysis" in new:
        new["_law"] = new.pop("_analysis")
    return new


def _to_format_4(old: Attributes) -> Attributes:
    """Name the model, and the kind of each parameter."""
    new = dict(old)
    if "_law" in new:
        fitted = new.pop("_law")
        model = "exponential" if fitted.get("shape") is None else "weibull"
        new["_fitted"] = fitted | {"model": model}
    if "_parameter" in new:
        new["_parameter"] = _with_kind(new["_parameter"])
    if "_question" in new:
        new["_question"] = _question(new["_question"])
    if "_settings" in new:
        settings = new["_settings"]
        new["_settings"] = settings | {"question": _question(settings["question"])}
    return new


def _question(old: Attributes) -> Attributes:
    return old | {"parameter": _with_kind(old["parameter"])}


def _with_kind(old: Attributes) -> Attributes:
    """A quantile had only its label, and its cumulative hazard c."""
    name = old["name"]
    if old.get("t") is not None:
        return {"kind": "survival", "name": name, "t": old["t"]}
    if not name.endswith(("quantile", "median")):
        return {"kind": name, "name": name}
    q = 0.5 if name == "median" else float(name.split()[0])
    if q == 1 or -math.log1p(-q) != old["c"]:
        q = -math.expm1(-old["c"])
    return {"kind": "quantile", "name": name, "q": q}


# Format 5 only adds fields that have defaults.
UPGRADES: dict[int, Callable[[Attributes], Attributes]] = {
    2: _to_format_3,
    3: _to_format_4,
}
