"""Setting up a family of comparisons, and choosing its method."""

from __future__ import annotations

from expcensor._types import (
    Alternative,
    Control,
    Method,
    Pairs,
    ParameterName,
    Seed,
    Variance,
)
from expcensor.comparison_results import PairwiseComparisonResults
from expcensor.fit import DoublyCensoredExponentialResults
from expcensor.inference.contrasts import Contrasts, involved_groups
from expcensor.inference.estimators import Parameter
from expcensor.inference.regions import RegionIntervals
from expcensor.inference.resampling import RESAMPLING_METHODS, resample
from expcensor.model import DoublyCensoredExponential
from expcensor.report.notes import warn_of_misfit
from expcensor.samples.families import read_family
from expcensor.samples.options import (
    check_alpha,
    check_alternative,
    check_choice,
    check_draws,
    check_parameter,
    check_rng,
)


class PairwiseComparison:
    """Simultaneous comparison of a parameter between pairs of groups.

    A difference is always ``group1 - group2``: earlier minus later, or treatment
    minus control.

    Parameters
    ----------
    fit_or_model : DoublyCensoredExponentialResults or DoublyCensoredExponential
        A fit, whose estimator is used, or a model, which gets the unbiased one.
    parameter : {"mean", "location", "scale", "median", "quantile"}
        What to compare.
    q : float, optional
        The probability, for ``parameter="quantile"``; 0.1 is the B10 life.
    control : label or list of labels, optional
        Compare every other group with each of these.
    pairs : "successive" or list of label pairs, optional
        Compare each group with the next, or just these pairs. With neither
        `control` nor `pairs`, all pairs are compared.

    Examples
    --------
    >>> import expcensor as ec
    >>> data = ec.datasets.load_remission()
    >>> model = ec.DoublyCensoredExponential.from_formula("months ~ drug", data)
    >>> result = ec.PairwiseComparison(model, control="Control 1").fit(rng=0)
    >>> result.conf_int().round(1)
                         lower  upper
    group1    group2
    Test 1    Control 1   -2.6   -0.4
    Test 2    Control 1    2.2    7.2
    Control 2 Control 1    0.5    4.5
    """

    def __init__(
        self,
        fit_or_model: DoublyCensoredExponentialResults | DoublyCensoredExponential,
        parameter: ParameterName = "mean",
        *,
        q: float | None = None,
        control: Control = None,
        pairs: Pairs = None,
    ) -> None:
        if isinstance(fit_or_model, DoublyCensoredExponential):
            fit_or_model = fit_or_model.fit()
        if not isinstance(fit_or_model, DoublyCensoredExponentialResults):
            raise TypeError(
                "fit_or_model must be a DoublyCensoredExponential or its fit; got "
                f"{type(fit_or_model).__name__}. Build the model from your data first."
            )
        self._fit, test = fit_or_model, fit_or_model._test
        self._parameter = Parameter.named(*check_parameter(parameter, q))
        self._family = read_family(test.labels, control, pairs, any(test.orders))

    def fit(
        self,
        method: Method = "bootstrap",
        *,
        variance: Variance = "sum",
        alternative: Alternative = "two-sided",
        alpha: float = 0.05,
        n_draws: int = 100_000,
        rng: Seed = None,
    ) -> PairwiseComparisonResults:
        """Compute the simultaneous intervals.

        Parameters
        ----------
        method : {"bootstrap", "fiducial", "profile", "sidak"}
            The first two are the paper's, and need large samples. "profile" keeps
            its level in small ones, and "sidak" is sure to but is wider. These two
            use no random numbers, and their limits ignore the estimator, `variance`,
            `n_draws` and `rng`.
        variance : {"sum", "max"}
            Whether a pair's squared standard error is the sum or the larger of its
            groups' variances.
        alternative : {"two-sided", "greater", "less"}
            "greater" asks whether ``group1 - group2`` is above zero and gives lower
            bounds; "less" gives upper bounds. "larger" and "smaller" work too.
        alpha : float
            The chance that any interval of the family misses.
        n_draws : int
            The number of Monte Carlo draws.
        rng : int, Generator or None
            The source of the draws. With None, a seed is drawn and recorded.

        Returns
        -------
        PairwiseComparisonResults
        """
        check_choice("method", method, Method)
        alpha = check_alpha(alpha)
        groups, first, second = involved_groups(self._family.first, self._family.second)
        contrasts = Contrasts(
            self._fit._statistics.take(groups),
            first,
            second,
            self._parameter,
            self._fit.estimator,
            check_choice("variance", variance, Variance),
            check_alternative(alternative),
        )
        test, family = self._fit._test, self._family
        generator, seed = check_rng(rng)
        check = self._fit._spacings.pooled
        warn_of_misfit(check, test.labels)
        if method not in RESAMPLING_METHODS:
            regions = RegionIntervals(contrasts, method)
            return PairwiseComparisonResults(
                method, alpha, None, None, test, family, regions, check
            )
        n_draws = check_draws(n_draws, alpha, len(first))
        intervals = resample(contrasts, method, n_draws, generator)
        return PairwiseComparisonResults(
            method, alpha, n_draws, seed, test, family, intervals, check
        )

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}: {self._parameter.name} of "
            f"{self._fit._test.response}, {self._family.name} "
            f"({len(self._family.first):,})"
        )
