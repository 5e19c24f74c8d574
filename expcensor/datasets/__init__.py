"""The two data sets of Patra and Patra's paper."""

from importlib.resources import files

import pandas as pd

__all__ = ["load_jute", "load_remission"]


def load_jute() -> pd.DataFrame:
    """Load the breaking strengths of jute fibre at three gauge lengths.

    Returns
    -------
    DataFrame
        Complete samples of 30 fibres each; columns ``gauge`` and ``strength``.

    Notes
    -----
    The data are those of Xia et al. (2009), as printed by D. Patra and
    L. K. Patra in *Parametric bootstrap simultaneous confidence interval based
    on doubly type-II censoring*.

    Examples
    --------
    >>> import expcensor as ec
    >>> ec.datasets.load_jute().head(2)
      gauge  strength
    0  5 mm    566.31
    1  5 mm    270.79
    """
    return _load("jute.csv")


def load_remission() -> pd.DataFrame:
    """Load the months of remission under two test drugs and two controls.

    Returns
    -------
    DataFrame
        Complete samples of 20 patients each; columns ``drug`` and ``months``.

    Notes
    -----
    The data are those of Malekzadeh et al. (2014), as printed by D. Patra and
    L. K. Patra in *Parametric bootstrap simultaneous confidence interval based
    on doubly type-II censoring*.

    Examples
    --------
    >>> import expcensor as ec
    >>> ec.datasets.load_remission().head(2)
         drug  months
    0  Test 1   1.034
    1  Test 1   2.344
    """
    return _load("remission.csv")


def _load(name: str) -> pd.DataFrame:
    with files(__name__).joinpath(name).open("rb") as file:
        return pd.read_csv(file)
