"""The likelihood of a line through the groups' log scales, and its maximum."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from expcensor._types import Floats
from expcensor.inference.likelihood.newton import Point, derivatives
from expcensor.inference.likelihood.rows import LogRows

_MOST_STEPS, _MOST_HALVINGS, _ROW_TERMS_PER_BATCH = 200, 40, 2**16
# Where every row lies deep inside an interval, the likelihood is flat. This much
# curvature keeps a step finite there.
_RIDGE = 1e-9


@dataclass(frozen=True, eq=False)
class Line:
    """Some rows, whose groups have the intercepts a = `design` @ gamma."""

    rows: LogRows
    design: Floats
    """In the shape (groups, coefficients)."""

    def shifted(self, offsets: Floats) -> Line:
        """Return the same line, with an offset for each group added to its y."""
        moved = self.rows.y + offsets[self.rows.groups]
        return Line(replace(self.rows, y=moved), self.design)

    def log_likelihood(self, gamma: Floats, b: Floats) -> Floats:
        """Return it at many points, of shapes (points, coefficients) and (points,)."""
        rows, step = self.rows, max(1, _ROW_TERMS_PER_BATCH // len(self.rows.y))
        design, values = self.design[rows.groups], np.empty(len(b))
        for start in range(0, len(b), step):
            some = slice(start, start + step)
            z = np.outer(rows.y, b[some]) - design @ gamma[some].T
            values[some] = rows.counts @ rows.values(
                z, np.outer(rows.half_widths, b[some])
            )
        return values

    def best_gamma(self, b: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the best gamma at each slope, the log-likelihood, and its information.

        The shapes are (slopes, coefficients), (slopes,) and (slopes, coefficients,
        coefficients). The search starts at 0, so the rows should be centred.
        """
        design, slopes = self.design, np.broadcast_to(b, (len(self.design), len(b)))
        gamma, ridge = (
            np.zeros((len(b), design.shape[1])),
            _RIDGE * np.eye(design.shape[1]),
        )
        found = self.rows.in_a(design @ gamma.T, slopes)
        for _ in range(_MOST_STEPS):
            value, gradient = found[0].sum(axis=0), found[1].T @ design
            information = (design.T * -found[2].T[:, None]) @ design + ridge
            steps = np.linalg.solve(information, gradient[..., None])[..., 0]
            noise = 1e-13 * (1 + abs(value))
            steps *= ((steps * gradient).sum(axis=1) > 100 * noise)[:, None]
            for _ in range(_MOST_HALVINGS):
                found = self.rows.in_a(design @ (gamma + steps).T, slopes)
                fell = ~(found[0].sum(axis=0) >= value - noise)
                if not fell.any():
                    break
                steps[fell] /= 2
            gamma = gamma + steps
            if (found[0].sum(axis=0) <= value + noise).all():
                break
        return gamma, value, information

    def derivatives(self, gamma: Floats, b: float) -> tuple[float, Floats, Floats]:
        """Return the log-likelihood, its gradient by (gamma, b) and the information."""
        design, zeros = self.design, np.zeros(len(self.design))
        value, gradient, hessian = derivatives(
            self.rows, Point(design @ gamma, zeros + b, zeros)
        )
        cross = hessian[0, 1] @ design
        curvature = np.block(
            [
                [(design.T * hessian[0, 0]) @ design, cross[:, None]],
                [cross, hessian[1, 1].sum()],
            ]
        )
        return (
            value.sum(),
            np.append(gradient[0] @ design, gradient[1].sum()),
            -curvature,
        )

    def maximum(self, b: float) -> tuple[Floats, float]:
        """Return the best gamma and b together, by Newton's method from this slope."""
        point = np.append(self.best_gamma(np.array([b]))[0], b)
        value, gradient, information = self.derivatives(point[:-1], b)
        for _ in range(_MOST_STEPS):
            step = np.linalg.solve(
                information + _RIDGE * np.diag(np.diag(information)), gradient
            )
            noise = 1e-13 * (1 + abs(value))
            if step @ gradient < noise:
                return point[:-1] + step[:-1], point[-1] + step[-1]
            # No step may take the slope past three times itself, or below a third.
            change = step[-1] / point[-1]
            step /= max(1, change / 2, -1.5 * change)
            for _ in range(_MOST_HALVINGS):
                found = self.derivatives(point[:-1] + step[:-1], point[-1] + step[-1])
                if found[0] >= value - noise:
                    break
                step /= 2
            point, (value, gradient, information) = point + step, found
        raise FloatingPointError(
            "The search for the maximum likelihood did not converge."
        )
