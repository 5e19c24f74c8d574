"""Column names and infinities, as a typeset page has them.

Text and CSV keep the names of `summary_frame()`, which programs read.
"""

import re

_HEADINGS = {
    "n_left": "left-censored",
    "n_obs": "failures",
    "n_right": "right-censored",
    "n_sim": "replicates",
    "fit_pvalue": "fit p-value",
    "pvalue": "p-value",
    "power_all": "power (all)",
    "power_any": "power (any)",
}


def plain_heading(name: str) -> str:
    # These stand beside the column that they belong to.
    own = re.sub(r"^[a-z]+_(?=(se|lower|upper)$)", "", name)
    return _HEADINGS.get(own, own.replace("_", " "))


def plain_number(text: str) -> str:
    return re.sub(r"\binf\b", "\N{INFINITY}", text)


def plain_note(note: str) -> str:
    return re.sub(r"\bpower_(all|any)\b", lambda name: _HEADINGS[name[0]], note)
