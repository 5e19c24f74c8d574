"""Setting up a family of comparisons, and choosing its method."""

from expcensor._types import (
    Alternative,
    Control,
    PairList,
    ParameterName,
    Seed,
    Variance,
)
from expcensor.arguments.families import read_family
from expcensor.arguments.options import (
    check_alpha,
    check_alternative,
    check_draws,
    check_parameter,
    check_rng,
)
from expcensor.checks import check_choice
from expcensor.comparison_results import PairwiseComparisonResults, apply_method
from expcensor.fit import DoublyCensoredExponentialResults, analysis_of
from expcensor.inference.estimators import Parameter
from expcensor.inference.methods import METHODS
from expcensor.inference.methods.base import DrawingMethod
from expcensor.inference.question import Question
from expcensor.model import DoublyCensoredExponential
from expcensor.report.notes import warn_of_misfit
from expcensor.storage import Stored


class PairwiseComparison(Stored):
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
        pairs: PairList = None,
    ) -> None:
        if isinstance(fit_or_model, DoublyCensoredExponential):
            fit_or_model = fit_or_model.fit()
        if not isinstance(fit_or_model, DoublyCensoredExponentialResults):
            raise TypeError(
                "fit_or_model must be a DoublyCensoredExponential or its fit; got "
                f"{type(fit_or_model).__name__}. Build the model from your data first."
            )
        self._analysis = analysis_of(fit_or_model)
        self._parameter = Parameter.named(*check_parameter(parameter, q))
        data = self._analysis.life_test
        self._family = read_family(data.labels, control, pairs, any(data.orders))

    def fit(
        self,
        method: str = "bootstrap",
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
        check_choice("method", method, METHODS)
        check_choice("variance", variance, Variance)
        alpha, (generator, seed) = check_alpha(alpha), check_rng(rng)
        question = Question(self._parameter, check_alternative(alternative))
        asked = self._analysis, self._family, question, variance
        applied = apply_method(method, *asked)
        warn_of_misfit(self._analysis.spacings.pooled, self._analysis.life_test.labels)
        if not isinstance(applied, DrawingMethod):
            return PairwiseComparisonResults(method, alpha, None, None, *asked, None)
        n_draws = check_draws(n_draws, alpha, len(self._family.first))
        maxima = applied.draw(n_draws, generator)
        return PairwiseComparisonResults(method, alpha, n_draws, seed, *asked, maxima)

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}: {self._parameter.name} of "
            f"{self._analysis.life_test.response}, {self._family.name} "
            f"({len(self._family.first):,})"
        )
