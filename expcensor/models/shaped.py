"""The models whose lives start at 0 and have a shape."""

from collections.abc import Mapping
from typing import Any, ClassVar, Generic, TypeVar

from expcensor._types import Estimator
from expcensor.checks import check_choice, check_finite, is_real
from expcensor.distributions import LOGNORMAL, WEIBULL, Distribution
from expcensor.inference.assumptions import Assumptions
from expcensor.inference.catalogue import fit_model
from expcensor.inference.fitted_model import FittedModel
from expcensor.messages import FitWarning, label_text, quoted, warn_each
from expcensor.models.fit import Fit
from expcensor.models.regression import ParametricModel
from expcensor.report.content.misfit import pull_notes
from expcensor.samples.reading.lifetimes import Reads

Results = TypeVar("Results", bound=Fit)


class ShapedModel(ParametricModel, Generic[Results]):
    """A subclass names its `_distribution`, and the class of its `_results`."""

    _distribution: ClassVar[Distribution]
    _results: type[Results]
    _keyword: ClassVar = {"shape": "common"}

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls._reads = Reads(positive_for=cls._distribution.name)

    def fit(self, estimator: Estimator = "marginal") -> Results:
        """Estimate each group's shape, scale and mean.

        Parameters
        ----------
        estimator : {"marginal", "mle"}
            Whether the shape maximises the marginal likelihood, which avoids the bias
            in many small groups, or the full one, as in a regression.

        Returns
        -------
        fit
            The model's ``Results``.

        Raises
        ------
        ValueError
            If the data cannot estimate a shape. The message says why, and what to do.

        Warns
        -----
        FitWarning
            If failures that no test can check pull the common shape.
        """
        distribution = self._distribution
        check_choice(
            "estimator", estimator, Assumptions(distribution, "common").estimators
        )
        fitted = fit_model(distribution.key, self._life_test, estimator, self._shape)
        if fitted.unfittable.any():
            raise ValueError(_why_no_shape(fitted))
        warn_each(pull_notes(fitted), FitWarning)
        return self._results(self, estimator, fitted)

    def _for_regression(self) -> FittedModel:
        if self._shape == "separate":
            raise ValueError(
                "A regression needs one shape for all stresses, since separate ones "
                "say nothing of the shape at another. Build the model with "
                "shape='common', or a known shape."
            )
        return fit_model(self._distribution.key, self._life_test, "mle", self._shape)

    @property
    def _assumption(self) -> str:
        return f", shape {label_text(self._shape)}"

    def _location_for(self, keyword: Mapping[str, Any]) -> float:
        shape = keyword["shape"]
        if is_real(shape):
            shape = check_finite("shape", shape, positive=True)
        elif not (isinstance(shape, str) and shape in ("common", "separate")):
            raise ValueError(
                "shape must be 'common', 'separate' or a positive number; got "
                f"{quoted(shape)}."
            )
        self._shape = shape
        return 0


def _why_no_shape(fitted: FittedModel) -> str:
    life_test, groups = fitted.life_test, fitted.unfittable
    n = {name: counts[groups].sum() for name, counts in life_test.sizes.items()}
    if n["n_right"] == n["n"]:
        cause = "no unit failed"
    elif n["n_left"] == n["n"]:
        cause = "every value lies below its limit"
    elif life_test.spans is None:
        cause = "no unit failed before its group's last time"
    elif n["n_obs"] + n["n_interval"]:
        cause = (
            "the inspections or limits are too coarse: a group's units could all have "
            "failed at one time"
        )
    else:
        cause = "no later inspection or higher limit found a larger share failed"
    usual = fitted.assumptions.distribution.convert(2)
    known = f"one from experience, as in shape={usual}"
    if fitted.shape == "common":
        alone = len(groups) > 2 and (life_test.sizes["n"] == 1).all()
        law = " If each unit has its own stress, use regress()." if alone else ""
        return f"The shape cannot be estimated, because {cause}. Give {known}.{law}"
    return (
        f"In {life_test.named(groups)}, {cause}, so a shape of its own cannot be "
        f"estimated. Use shape='common', or give {known}."
    )


class DoublyCensoredWeibullResults(Fit):
    """A fitted model, as `DoublyCensoredWeibull.fit` returns it.

    Its `params` are ``shape``, ``scale`` (the characteristic life) and ``mean``. Under
    right or progressive Type-II censoring, its intervals for the shape, the scale,
    quantiles and survival are exact at any sample size, and that for the mean is
    approximate. None depends on the estimator, or on random numbers.

    Attributes
    ----------
    model : DoublyCensoredWeibull
        The model that was fitted.
    estimator : {"marginal", "mle"}
        The estimator behind the point estimates.
    """


class DoublyCensoredWeibull(ShapedModel[DoublyCensoredWeibullResults]):
    """Weibull lifetimes, censored in any way that the exponential's may be.

    Each group's lifetimes are ``scale * Exp(1) ** (1 / shape)``, and the groups are
    independent. A shape above 1 means wear-out, and one below 1 early failures.

    Parameters
    ----------
    endog : array_like
        The values, in any order. Texts such as "<0.5" are censored at that limit.
    groups : array_like or DataFrame, optional
        Each row's group.
    n_left, n_right, status, below, counts, removed, stop, approximate
        What was censored, as `__init__` describes.
    missing, unit
        How blanks and timedeltas are read, likewise.
    shape : {"common", "separate"} or float
        Estimate one shape for all groups, or one for each; or take it as known
        (Weibayes). A group may have no failure unless the shapes are separate.

    See Also
    --------
    DoublyCensoredExponential : For a constant failure rate, or a threshold.
    DoublyCensoredLognormal : For fatigue lives and laboratory measurements.
    PairwiseComparison : To compare the groups.

    References
    ----------
    Lawless, J. F. (1978). Confidence interval estimation for the Weibull and extreme
    value distributions. Technometrics 20.

    Mann, N. R., Scheuer, E. M. and Fertig, K. W. (1973). Communications in Statistics
    2, for the test of fit.

    Examples
    --------
    >>> import expcensor as ec
    >>> hours = {"new": [790, 1150, 1310, 1640], "old": [410, 620, 700, 880]}
    >>> fit = ec.DoublyCensoredWeibull.from_samples(hours, n_right=4).fit()
    >>> fit.params.round(1)
           shape   scale    mean
    group
    new      2.7  1907.3  1697.0
    old      2.7  1022.6   909.9
    >>> ec.PairwiseComparison(fit, compare="ratio").fit().conf_int().round(2)
                   lower  upper
    group1 group2
    new    old      0.91   3.82
    """

    _distribution, _results = WEIBULL, DoublyCensoredWeibullResults


class DoublyCensoredLognormalResults(Fit):
    """A fitted model, as `DoublyCensoredLognormal.fit` returns it.

    Its `params` are ``shape`` (the standard deviation of the logs), ``scale`` (the
    median, which is the geometric mean) and ``mean``. Under Type-II censoring, its
    intervals for the shape, the scale, quantiles and survival are exact at any sample
    size, and that for the mean is approximate. None depends on the estimator, or on
    random numbers.

    Attributes
    ----------
    model : DoublyCensoredLognormal
        The model that was fitted.
    estimator : {"marginal", "mle"}
        The estimator behind the point estimates.
    """


class DoublyCensoredLognormal(ShapedModel[DoublyCensoredLognormalResults]):
    """Lognormal lifetimes or measurements, censored in any way that a Weibull's may be.

    Each group's values are ``scale * exp(shape * N(0, 1))``, as in SciPy, and the
    groups are independent.

    Parameters
    ----------
    endog : array_like
        The values, in any order. Texts such as "<0.5" are censored at that limit.
    groups : array_like or DataFrame, optional
        Each row's group.
    n_left, n_right, status, below, counts, removed, stop, approximate
        What was censored, as `__init__` describes.
    missing, unit
        How blanks and timedeltas are read, likewise.
    shape : {"common", "separate"} or float
        Estimate one standard deviation of the logs for all groups, or one for each; or
        take it as known. A group may have no failure unless the shapes are separate.

    See Also
    --------
    DoublyCensoredWeibull : For wear-out and early failures.
    PairwiseComparison : To compare the groups.

    References
    ----------
    Lawless, J. F. (1978). Confidence interval estimation for the Weibull and extreme
    value distributions. Technometrics 20.

    Pregibon, D. (1980). Goodness of link tests for generalized linear models. Applied
    Statistics 29, for the test of fit.

    Examples
    --------
    >>> import expcensor as ec
    >>> cycles = {"peened": [310, 540, 720, 1490], "plain": [95, 160, 210, 400]}
    >>> fit = ec.DoublyCensoredLognormal.from_samples(cycles, n_right=2).fit()
    >>> ec.PairwiseComparison(fit, compare="ratio").fit().conf_int().round(2)
                   lower  upper
    group1 group2
    peened plain     0.8  15.33
    """

    _distribution, _results = LOGNORMAL, DoublyCensoredLognormalResults
