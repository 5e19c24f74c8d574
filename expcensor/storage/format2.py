"""What sets format 2 apart from today's."""

from typing import Any


def upgraded(attributes: dict[str, Any]) -> dict[str, Any]:
    """Return the attributes of any public class, as they are stored today."""
    new = dict(attributes)
    if "_analysis" in new:
        new["_law"] = new.pop("_analysis")
    if "_maxima" in new or "statistic" in new:
        new["_uncorrected"] = True
    return new
