"""Setting up a family of comparisons, and choosing its method."""

from expcensor._types import (
    Average,
    Compare,
    Control,
    Hypothesis,
    Label,
    PairList,
    ParameterName,
    Seed,
    Time,
    Variance,
)
from expcensor.arguments.families import interactions, read_family
from expcensor.arguments.options import (
    check_alpha,
    check_compare,
    check_draws,
    check_parameter,
    check_rng,
)
from expcensor.checks import check_choice, check_flag
from expcensor.comparisons.results import PairwiseComparisonResults
from expcensor.inference.answer import checked_answer, contrasts_of
from expcensor.inference.methods import choose_method
from expcensor.inference.questions.averaging import (
    check_logs,
    choose_average,
    is_geometric,
)
from expcensor.inference.questions.pairs import Pairs
from expcensor.inference.questions.question import Question
from expcensor.messages import DataWarning, warn_each
from expcensor.models.any_fit import AnyFit, fitted_model
from expcensor.models.model import Model
from expcensor.report.content.notes import logged_ratio_notes, warn_of_doubts
from expcensor.storage import Stored


class PairwiseComparison(Stored):
    """Simultaneous comparison of a parameter between pairs of groups.

    A difference is always ``group1 - group2``: earlier minus later, or treatment
    minus control. A ratio is ``group1 / group2``.

    Parameters
    ----------
    fit_or_model : fit or model
        A fit, whose estimator is used, or a model, which gets its default one.
    parameter : str
        What to compare: "mean", "scale", "median", "quantile" or "survival"; or an
        exponential's "location" or "rate"; or another model's "shape", if separate.
        With no model, only the median, a quantile and survival can be compared.
    q : float, optional
        The probability, for ``parameter="quantile"``; 0.1 is the B10 life.
    t : float or timedelta, optional
        The mission time, for ``parameter="survival"``: the reliability at that time,
        which is compared between single groups.
    control : label or list of labels, optional
        Compare every other group with each of these.
    pairs : "successive" or list of label pairs, optional
        Compare each group with the next, or just these pairs. A side that is a list
        stands for the average of its groups. With neither `control` nor `pairs`, all
        pairs are compared.
    compare : {"difference", "ratio"}
        Whether to ask how much longer, or how many times longer. "diff" works too.
    factor : column name, optional
        With several grouping columns, the one whose levels are compared; `control`
        and `pairs` then name its levels. Columns in neither `factor` nor `by` are
        averaged over, with equal weights.
    by : column name or list of them, optional
        Compare within each level of these. All rows form one family.
    average : {"arithmetic", "geometric"}, optional
        How to average; by default the first for an exponential, and the second for
        the other models, which have no other. In a ratio of geometric averages every
        cell counts alike, however long its lives. An exponential then needs a known
        location of 0 or more, or the parameter "scale" or "rate".
    interaction : bool
        Whether to compare each pair's difference or ratio between every two levels of
        `by`: (A - B) at ``by1``, less or over the same at ``by2``. A ratio needs what
        a geometric average does.

    Raises
    ------
    ValueError
        If the model has no such parameter, or a label or column is not among the data.

    See Also
    --------
    SideBySide : To set the results of several methods or models in one table.
    simulate : To measure the coverage and power for a test like yours.
    sample_size : To plan a test for a comparison.

    References
    ----------
    Patra, D. and Patra, L. K. Parametric bootstrap simultaneous confidence interval
    based on doubly type-II censoring.

    Lawless, J. F. (1978). Confidence interval estimation for the Weibull and extreme
    value distributions. Technometrics 20.

    Zou, G. Y. and Donner, A. (2008). Construction of confidence limits about effect
    measures: a general approach. Statistics in Medicine 27.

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

    _geometric = False

    def __init__(
        self,
        fit_or_model: AnyFit | Model,
        parameter: ParameterName = "mean",
        *,
        q: float | None = None,
        t: Time | None = None,
        control: Control = None,
        pairs: PairList = None,
        compare: Compare = "difference",
        factor: Label | None = None,
        by: Label | list[Label] | None = None,
        average: Average | None = None,
        interaction: bool = False,
    ) -> None:
        if isinstance(fit_or_model, Model):
            fit_or_model = fit_or_model.fit()
        if not isinstance(fit_or_model, AnyFit):
            raise TypeError(
                "fit_or_model must be a model, such as a DoublyCensoredExponential, or "
                f"its fit; got {type(fit_or_model).__name__}. Build the model from "
                "your data first."
            )
        self._fitted = fitted_model(fit_or_model)
        data, assumptions = self._fitted.life_test, self._fitted.assumptions
        self._parameter = assumptions.parameter(
            *check_parameter(parameter, q, t, data.unit)
        )
        self._compare = check_compare(compare)
        average = choose_average(
            assumptions, average, self._compare, check_flag("interaction", interaction)
        )
        columns = data.factors, data.orders, data.appearance
        family = read_family(data.labels, control, pairs, *columns, factor, by, average)
        self._family = interactions(family, len(data.labels)) if interaction else family
        self._geometric = is_geometric(
            assumptions, self._family, average, self._parameter, self._compare
        )
        if self._geometric:
            check_logs(self._family, self._parameter, data.location)

    def fit(
        self,
        method: str | None = None,
        *,
        variance: Variance = "sum",
        alternative: Hypothesis = "two-sided",
        value: Time | tuple[Time, Time] | None = None,
        alpha: float = 0.05,
        n_draws: int = 100_000,
        rng: Seed = None,
    ) -> PairwiseComparisonResults:
        """Compute the simultaneous intervals.

        Parameters
        ----------
        method : {"calibrated", "bootstrap", "fiducial", "profile", "sidak"}, optional
            We recommend "calibrated", which answers every question for every model,
            and stayed near its level in small, unequal samples. The others serve the
            exponential alone. "sidak" is sure to reach its level, but is wider.
            "bootstrap" and "fiducial" are the paper's, and need large samples; only
            their limits depend on the estimator and `variance`. They and "profile"
            give differences of single groups that each have a failure. "profile" and
            "sidak" use no random numbers. The default is "calibrated", but for the
            paper's own case: differences of single groups' means, locations, scales or
            quantiles get "bootstrap", if an exponential's location is estimated.
        variance : {"sum", "max"}
            Whether a pair's squared standard error is the sum or the larger of its
            groups' variances.
        alternative : {"two-sided", "greater", "less", "equivalence"}
            "greater" asks whether the difference or ratio is above `value` and gives
            lower bounds; "less" gives upper bounds. "larger" and "smaller" work too.
            "equivalence" asks whether it lies between two margins: by the
            simultaneous intervals, or for one pair by two one-sided tests.
        value : float, timedelta or a pair of them, optional
            The null value: by default 0, or 1 for ratios. With "greater", a lower
            one tests non-inferiority. "equivalence" takes ``(low, upp)``.
        alpha : float
            The chance that any interval of the family misses.
        n_draws : int
            The number of Monte Carlo draws.
        rng : int, Generator or None
            The source of the draws. With None, a seed is drawn and recorded.

        Returns
        -------
        PairwiseComparisonResults

        Raises
        ------
        ValueError
            If the method does not serve the question, or these data cannot answer it.

        Warns
        -----
        FitWarning
            If a test rejects the model below 0.001.
        ExtrapolationWarning
            If a quantile or a time lies far outside the data.

        References
        ----------
        "bootstrap" and "fiducial" are the methods of Patra, D. and Patra, L. K.,
        Parametric bootstrap simultaneous confidence interval based on doubly type-II
        censoring.
        """
        check_choice("variance", variance, Variance)
        alpha, (generator, seed) = check_alpha(alpha), check_rng(rng)
        life_test, family = self._fitted.life_test, self._family
        question = Question.read(
            self._parameter,
            self._compare,
            alternative,
            value,
            life_test.unit,
            self._geometric,
            bool(family.across),
        )
        pairs = Pairs.of_family(family)
        fitted = self._fitted
        method = choose_method(
            method, [fitted.assumptions], question, pairs.has_averages
        )
        if question.operation.relative:
            warn_each(logged_ratio_notes(life_test), DataWarning)
        contrasts = contrasts_of(fitted, pairs, question, variance)
        intervals = checked_answer(fitted, method, contrasts).intervals
        warn_of_doubts(fitted, self._parameter, pairs.groups)
        if intervals.draws:
            n_draws = check_draws(n_draws, alpha, len(family.first))
        maxima, table = intervals.draw(n_draws, generator)
        return PairwiseComparisonResults(
            method,
            alpha,
            n_draws if intervals.draws else None,
            seed if intervals.draws else None,
            _fitted=fitted,
            _family=family,
            _question=question,
            _variance=variance,
            _maxima=maxima,
            _table=table,
        )

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}: {self._parameter.name} of "
            f"{self._fitted.life_test.response}, {self._family.name} "
            f"({len(self._family.first):,})"
        )
