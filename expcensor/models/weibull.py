"""Weibull lifetimes, for units that wear out or fail early."""

from typing import Any

from expcensor._types import Estimator
from expcensor.checks import check_choice, check_finite, is_real
from expcensor.inference.laws import fit_law
from expcensor.inference.weibull.law import WeibullLaw
from expcensor.messages import FitWarning, label_text, quoted, warn_each
from expcensor.models.fit import Fit
from expcensor.models.model import Model
from expcensor.samples.life_data import LifeTest
from expcensor.samples.reading import read_life_test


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


class DoublyCensoredWeibull(Model):
    """Weibull lifetimes, censored in any way that the exponential's may be.

    Each group's lifetimes are ``scale * Exp(1) ** (1 / shape)``, and the groups are
    independent. A shape above 1 means wear-out, and one below 1 early failures.

    Parameters
    ----------
    {parameters}
    shape : {"common", "separate"} or float
        Estimate one shape for all groups, or one for each; or take it as known
        (Weibayes). A group may have no failure unless the shapes are separate.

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

    _own_option = "shape", "common"

    def fit(self, estimator: Estimator = "marginal") -> DoublyCensoredWeibullResults:
        """Estimate each group's shape, scale and mean.

        Parameters
        ----------
        estimator : {"marginal", "mle"}
            Whether the shape maximises the marginal likelihood, which avoids the upward
            bias in many small groups, or the full one, as in a Weibull regression.

        Returns
        -------
        DoublyCensoredWeibullResults
        """
        check_choice("estimator", estimator, WeibullLaw.estimators)
        law = fit_law(self._life_test, estimator, self._shape)
        warn_each(law.doubts(), FitWarning)
        return DoublyCensoredWeibullResults(self, estimator, law)

    @property
    def _assumption(self) -> str:
        return f", shape {label_text(self._shape)}"

    def _read(self, own: Any, *columns: Any, **options: Any) -> LifeTest:
        if is_real(own):
            own = check_finite("shape", own, positive=True)
        elif not (isinstance(own, str) and own in ("common", "separate")):
            raise ValueError(
                "shape must be 'common', 'separate' or a positive number; got "
                f"{quoted(own)}."
            )
        self._shape = own
        return read_life_test(*columns, location=0, positive=True, **options)
