"""The text that every model's docstrings share."""

import inspect

_PARAMETERS = """\
endog : array_like
    The lifetimes, in any order.
groups : array_like or DataFrame, optional
    Each row's group; with a DataFrame, each combination present is a group.
    Groups keep a Categorical's order, otherwise that of first appearance.
n_left, n_right : int or mapping
    Units not in `endog` that fell below or above it: one number for every
    group, or a mapping by group in which an absent group has none.
status : array_like, optional
    1, True or a word such as "failed" for an observed failure; 0, False,
    "suspended" or "right" for a unit still working; "left" for one that failed
    unseen. A censored row carries the time of the failure at which it left, or
    a blank or an infinity, meaning beyond that end.
counts : array_like, optional
    The number of units that each row stands for.
removed : array_like, optional
    The units withdrawn at each row's failure (progressive censoring).
missing : {"raise", "drop"}
    Whether to refuse rows with a missing or infinite entry, or to leave them
    out and say so in the summaries. Never drop units that had not failed: count
    them with `status` or `n_right`.
approximate : bool
    Accept suspensions at times other than failures, as in a test stopped by the
    clock. No interval is then exact, and every summary says so.
unit : str, optional
    For timedeltas, the unit of the results, from "microseconds" to "weeks".
    The default is "hours".
stop : float, timedelta or mapping, optional
    The time at which a test of fixed duration ended: one for all groups, or a
    mapping by group. Units in `n_right`, and those still working with no time, ran
    until then. It implies ``approximate=True``."""


def filled(docstring: str | None) -> str | None:
    """Put the shared parameters in place of {parameters}."""
    # Under python -OO there are no docstrings.
    return docstring and inspect.cleandoc(docstring).replace(
        "{parameters}", _PARAMETERS
    )
