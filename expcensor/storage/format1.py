"""All that is known of format 1, whose pickles name private classes.

Each such class opens as a mere holder of its attributes, which `upgraded` turns
into the plain state of format 2. What a result had cached is worked out again.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np


def upgraded(state: Mapping[str, Any]) -> dict[str, Any]:
    """Return the attributes of any public class, as format 2 has them."""
    old = dict(state)
    for cache in ("_statistics", "_limits", "_pvalues"):
        old.pop(cache, None)
    new: dict[str, Any] = {}
    if "_intervals" in old:
        intervals = old.pop("_intervals")
        contrasts = intervals.contrasts
        new["_analysis"] = {
            "life_test": _life_test(old.pop("_test")),
            "estimator": contrasts.estimator,
        }
        new["_question"] = _question(contrasts)
        new["_variance"] = contrasts.variance
        new["_maxima"] = getattr(intervals, "sorted_maxima", None)
    if "_test" in old:
        new["_life_test"] = _life_test(old.pop("_test"))
    if "model" in old and "estimator" in old:
        life_test = _attributes(old["model"])["_life_test"]
        new["_analysis"] = {"life_test": life_test, "estimator": old["estimator"]}
    if "_fit" in old:
        new["_analysis"] = _attributes(old.pop("_fit"))["_fitted"]
        new["_compare"] = "difference"
        new["_parameter"] = _parameter(old.pop("_parameter"))
    if "_family" in old:
        labels = new["_analysis"]["life_test"]["labels"]
        new["_family"] = _family(old.pop("_family"), labels)
    if "_settings" in old:
        settings, frame = old.pop("_settings"), old.pop("_frame", None)
        new["_settings"] = {
            "question": _question(settings),
            "procedures": tuple(getattr(x, "items", x) for x in settings.procedures),
            **{name: vars(settings)[name] for name in ("alpha", "n_sim", "n_draws")},
        }
        if frame is None:
            frame = old.pop("_curve").reset_index()
        numbers = frame.select_dtypes("number")
        new["_columns"] = {name: x.to_numpy(copy=True) for name, x in numbers.items()}
    return old | new


def table_contents(rows: Any, state: Mapping[str, Any]) -> dict[str, Any]:
    """Return a summary table's contents, with the edits that its `rows` had."""
    header = [[x.strip() for x in row.data] for row in rows if row.datatype == "header"]
    body = [row.data for row in rows if row.datatype != "header"]
    unrounded = dict(zip(map(tuple, state["_body"]), state["_values"], strict=True))
    return {
        "header": header,
        "body": body,
        "values": [unrounded.get(tuple(row), row) for row in body],
        "aligns": state["_aligns"],
        "title": state["title"],
    }


def _attributes(opened: Any) -> dict[str, Any]:
    return opened.__getstate__()["attributes"]


def _parameter(holder: Any) -> dict[str, Any]:
    return {name: vars(holder)[name] for name in ("name", "a", "c")}


def _question(holder: Any) -> dict[str, Any]:
    return {
        "parameter": _parameter(holder.parameter),
        "alternative": holder.alternative,
    }


def _family(old: Any, labels: tuple[Any, ...]) -> dict[str, Any]:
    return {name: vars(old)[name] for name in ("name", "first", "second")} | {
        "sides": tuple(zip(range(len(labels)))),
        "labels": labels,
        "strata": ((),) * len(labels),
    }


def _life_test(old: Any) -> dict[str, Any]:
    def tally(kind: str) -> dict[str, Any]:
        times, counts = zip(*(vars(x)[kind].items for x in old.samples), strict=True)
        return {
            "groups": np.repeat(range(len(times)), list(map(len, times))),
            "times": np.concatenate(times),
            "counts": np.concatenate(counts),
        }

    kept = ("labels", "response", "factors", "unit", "n_dropped")
    return {name: vars(old)[name] for name in kept} | {
        "n_left": np.array([sample.n_left for sample in old.samples]),
        "failures": tally("failures"),
        "suspensions": tally("suspensions"),
        "n_early": np.array([sample.n_early for sample in old.samples]),
        "orders": ((),) * len(old.factors),
        "n_untimed": 0,
    }
