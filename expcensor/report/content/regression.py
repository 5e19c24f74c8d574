"""What a regression on stress says: its facts, its coefficients and its doubts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from expcensor._types import Alternative, Bools
from expcensor.arguments.stresses import Stresses
from expcensor.inference.catalogue import fit_model
from expcensor.inference.fitted_model import REJECTED_BELOW, FittedModel
from expcensor.inference.regression.existence import Runaway
from expcensor.inference.regression.fitted_line import (
    FEWEST_TESTED_FAILURES,
    MOST_TESTED_GROUPS,
    FittedLine,
)
from expcensor.inference.rivals import MOST_GROUPS, passing_rivals
from expcensor.messages import label_text, listed, sentences
from expcensor.numerics.caching import cached_property
from expcensor.report.content import facts, notes
from expcensor.report.content.digits import pvalue_text
from expcensor.report.content.misfit import misfit_line
from expcensor.report.content.records import Report

BEYOND_THE_STRESSES = (
    "The law cannot be checked outside the stresses that were run. A prediction there "
    "assumes that the same law, and the same cause of failure, carry on."
)
# In docs/study.md, 60 units that were each looked at once fell short.
_FEWEST_FOR_ONE_LOOK = 100


@dataclass(frozen=True, eq=False)
class Regression:
    """A fitted line, with the formula that gave its design."""

    line: FittedLine
    stresses: Stresses

    def coefficients(self, alpha: float, alternative: Alternative) -> pd.DataFrame:
        """Tabulate the coefficients, and then the shape if it is estimated."""
        line, names = self.line, self.stresses.names
        estimates, lower, upper = line.linear(np.eye(len(names)), alpha, alternative)
        *errors, log_shape_se = np.sqrt(np.diag(line.covariance))
        rows = list(zip(estimates, errors, lower, upper, strict=True))
        if line.estimates_shape:
            limits = line.shape_limits(alpha, alternative)
            rows.append((line.shape, line.shape * log_shape_se, *limits))
        index = pd.Index([*names, "shape"][: len(rows)], name="term")
        return pd.DataFrame(rows, index, ["estimate", "se", "lower", "upper"])

    @property
    def exactness(self) -> str:
        if self.line.groups_fit.life_test.approximate:
            return "approximate"
        return "nominal" if self.rejections else "exact"

    @property
    def data_facts(self) -> dict[str, object]:
        return facts.data_facts(self.line.groups_fit)

    @property
    def method_facts(self) -> dict[str, object]:
        found: dict[str, object] = {"Log scale": self.stresses.formula}
        if temperatures := list(self.stresses.temperatures()):
            found["In Celsius"] = listed(temperatures, label_text)
        pvalue = self.line.lack_of_fit.pvalue
        return found | {
            "Estimator": "mle",
            "Log-likelihood": self.line.log_likelihood,
            "Lack of fit": "untested" if np.isnan(pvalue) else pvalue_text(pvalue),
        }

    @cached_property
    def rejections(self) -> list[str]:
        """The verdicts against the law, and against the groups' own fit."""
        pvalue, found = self.line.lack_of_fit.pvalue, []
        if pvalue < REJECTED_BELOW:
            found.append(
                f"The law is rejected ({pvalue_text(pvalue)}): the groups stray from it"
            )
        if self._own_fit and self._own_fit.is_rejected:
            found.append(misfit_line(self._own_fit))
        return found

    @property
    def doubts(self) -> list[str]:
        """The notes, other than rejections, that put a prediction in doubt."""
        life_test = self.line.groups_fit.life_test
        found = self.stresses.kelvin_doubts(self.stresses.tested)
        few = (
            life_test.is_one_look and life_test.sizes["n"].sum() < _FEWEST_FOR_ONE_LOOK
        )
        if few and self.line.estimates_shape:
            found.append(notes.ONE_LOOK)
        return found

    @property
    def notes(self) -> tuple[str, ...]:
        found = []
        if self.rejections:
            verdicts = ". ".join(self.rejections)
            found.append(
                sentences(f"{verdicts}. Every prediction is in doubt.", self._advice)
            )
        found += self.doubts + self.untested_notes
        if self.line.groups_fit.life_test.approximate:
            found.append(
                "These results are approximate: the censoring is not Type-II, so no "
                "interval is exact."
            )
        found += notes.reading_notes(self.line.groups_fit.life_test)
        if self.stresses.continuous:
            found.append(BEYOND_THE_STRESSES)
        return tuple(found)

    @property
    def untested_notes(self) -> list[str]:
        (k, p), line = self.line.design.shape, self.line
        if not np.isnan(line.lack_of_fit.pvalue) or not self.stresses.continuous:
            return []
        need = (
            f"at most {MOST_TESTED_GROUPS} groups, with {FEWEST_TESTED_FAILURES} "
            "failures each on average"
        )
        need = "more conditions than it has coefficients" if k <= p else need
        return [
            f"The law is untested, since a test needs {need}. Judge it by the plot."
        ]

    def report(self, alpha: float, alternative: Alternative) -> Report:
        known = self.data_facts
        model = known.pop("Model")
        limits = facts.limits_text(alternative).capitalize()
        level = {limits: f"{facts.percent(alpha)} {self.exactness}, each"}
        return Report(
            f"{model} regression on stress".capitalize(),
            known,
            self.method_facts | level,
            [self.coefficients(alpha, alternative)],
            self.notes,
            title_facts={"Model": model},
        )

    @cached_property
    def _own_fit(self) -> FittedModel | None:
        """The fit that the model's own `fit()` gives, if it can give one."""
        fitted = self.line.groups_fit
        if fitted.unfittable.any():
            return None
        estimator = fitted.assumptions.estimators[0]
        return fit_model(fitted.model, fitted.life_test, estimator, fitted.shape)

    @property
    def _advice(self) -> str:
        fitted = self._own_fit
        if not (fitted and fitted.is_rejected):
            return "See plot(), and try another term or leave out the harshest stress."
        rivals = passing_rivals(fitted) if len(fitted.groups) <= MOST_GROUPS else []
        names = [
            x.distribution.name
            for x in rivals
            if x.shape != "separate" and x.location == 0
        ]
        if names:
            return f"On the same groups, the {' or the '.join(names)} would pass."
        return "See fit().plot(), and leave out a stress that fails in another way."


def why_no_maximum(runaway: Runaway, line: FittedLine, stresses: Stresses) -> str:
    """Say which stress or level leaves a likelihood rising, and what to do."""
    if runaway.groups.any():
        sizes = line.groups_fit.life_test.sizes
        unfailed: Bools = runaway.groups & (sizes["n_right"] == sizes["n"])
        cause = "No unit failed"
        if not unfailed.any():
            cause = "Every unit lies below its limit or first inspection"
        where = stresses.describe(unfailed if unfailed.any() else runaway.groups)
        return (
            f"The likelihood has no maximum. {cause} at {where}, and the other groups "
            "do not fix the life there. Drop the term that rests on it, with its rows "
            "if it is a level, or add data from another stress."
        )
    cause = "the line can pass through every failure, so nothing shows their spread"
    if runaway.flat:
        cause = "later looks found no larger share failed than earlier ones"
    return (
        f"The likelihood has no maximum: {cause}. Use fewer terms, or give a shape "
        f"from experience, as in shape={line.distribution.convert(2)}."
    )
