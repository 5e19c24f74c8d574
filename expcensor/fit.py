"""The fitted model."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from expcensor._types import Estimator, Floats, ParameterName
from expcensor.inference.estimators import Parameter, estimate, log_likelihood
from expcensor.inference.scheme import Scheme, Statistics, time_on_test
from expcensor.report.display import Summarised
from expcensor.report.facts import data_facts, data_notes
from expcensor.samples.sample import LifeTest

if TYPE_CHECKING:
    from statsmodels.iolib.summary import Summary

    from expcensor.model import DoublyCensoredExponential

_REPORTED: tuple[ParameterName, ...] = ("location", "scale", "mean")


@dataclass(frozen=True, eq=False, repr=False)
class DoublyCensoredExponentialResults(Summarised):
    """A fitted model, as `DoublyCensoredExponential.fit` returns it.

    Attributes
    ----------
    model : DoublyCensoredExponential
        The model that was fitted.
    estimator : {"unbiased", "mle"}
        The estimator behind the point estimates.
    """

    model: DoublyCensoredExponential
    estimator: Estimator

    @property
    def params(self) -> pd.DataFrame:
        """The estimates: a row a group; ``location``, ``scale`` and ``mean``."""
        return self._by_group({name: self._estimate(name)[0] for name in _REPORTED})

    @property
    def bse(self) -> pd.DataFrame:
        """The standard errors of `params`: roots of unbiased variance estimates."""
        return self._by_group({name: self._estimate(name)[1] for name in _REPORTED})

    @property
    def llf(self) -> float:
        """The log-likelihood at `params`, less the constant that counts orderings."""
        return float(log_likelihood(self._statistics, self.estimator).sum())

    def summary_frame(self) -> pd.DataFrame:
        """Tabulate each group's size, estimates and standard errors."""
        frame = self.model.sizes
        for name in _REPORTED:
            frame[name], frame[f"{name}_se"] = self._estimate(name)
        return frame

    def summary(self) -> Summary:
        """Summarise the fit."""
        from expcensor.report.summary import build_summary

        frame = self.summary_frame()
        return build_summary(
            "Two-parameter exponential fit",
            data_facts(self._test),
            {"Estimator": self.estimator, "Log-likelihood": self.llf},
            [frame.iloc[:, :4], frame.iloc[:, 4:]],
            data_notes(self._test),
        )

    @property
    def _test(self) -> LifeTest:
        return self.model._test

    @cached_property
    def _statistics(self) -> Statistics:
        samples = self._test.samples
        n, n_left, n_obs, _ = self.model.sizes.to_numpy().T
        x = [sample.failures.times[0] for sample in samples]
        v = [
            time_on_test(first, sample.failures.times, sample.failures.counts)
            + time_on_test(first, sample.suspensions.times, sample.suspensions.counts)
            for first, sample in zip(x, samples, strict=True)
        ]
        return Statistics(
            Scheme.from_counts(n, n_left, n_obs), np.array(x), np.array(v)
        )

    def _estimate(self, name: ParameterName) -> tuple[Floats, Floats]:
        return estimate(self._statistics, Parameter.named(name), self.estimator)

    def _by_group(self, columns: dict[str, Floats]) -> pd.DataFrame:
        return pd.DataFrame(columns, index=self._test.index)
