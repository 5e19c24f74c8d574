"""The two ways to set one side against another."""

from abc import ABC, abstractmethod

import numpy as np

from expcensor._types import Floats


class Operation(ABC):
    name: str
    preposition: str
    symbol: str
    word: str
    neutral: float
    """The value that means no difference."""
    lowest: float
    """The open lower end."""
    relative: bool
    """Whether it needs positive sides, and is read on a log scale."""

    @abstractmethod
    def __call__(self, first: Floats, second: Floats) -> Floats: ...

    @abstractmethod
    def mirror(self, values: Floats) -> Floats:
        """Return the values with their sides swapped."""

    @abstractmethod
    def spreads(
        self, first: Floats, second: Floats, first_se: Floats, second_se: Floats
    ) -> tuple[Floats, Floats]:
        """Return each side's part in the standard error, by the delta method."""

    @abstractmethod
    def lengths(self, lower: Floats, upper: Floats) -> Floats: ...

    @abstractmethod
    def root_limit(
        self, first: Floats, second: Floats, up: Floats, down: Floats
    ) -> Floats:
        """Return the upper limit where reaches join by the root of their squares.

        The first side reaches `up` and the second `down`, with one sign for both.
        """

    def corner_limit(
        self, first: Floats, second: Floats, up: Floats, down: Floats
    ) -> Floats:
        """Return the upper limit where both sides go their whole reach."""
        return self(first + up, second - down)


class Difference(Operation):
    name, preposition, symbol, word = "difference", "in", "-", "minus"
    neutral, lowest, relative = 0.0, -np.inf, False

    def __call__(self, first: Floats, second: Floats) -> Floats:
        return first - second

    def mirror(self, values: Floats) -> Floats:
        return -values

    def spreads(
        self, first: Floats, second: Floats, first_se: Floats, second_se: Floats
    ) -> tuple[Floats, Floats]:
        return first_se, second_se

    def lengths(self, lower: Floats, upper: Floats) -> Floats:
        return upper - lower

    def root_limit(
        self, first: Floats, second: Floats, up: Floats, down: Floats
    ) -> Floats:
        return first - second + np.sign(up + down) * np.hypot(up, down)


class Ratio(Operation):
    """Where a side is not positive, nothing bounds the ratio."""

    name, preposition, symbol, word = "ratio", "of", "/", "over"
    neutral, lowest, relative = 1.0, 0.0, True

    def __call__(self, first: Floats, second: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return np.where(second > 0, np.maximum(first, 0) / second, np.inf)

    def mirror(self, values: Floats) -> Floats:
        return self(np.ones(1), values)

    def spreads(
        self, first: Floats, second: Floats, first_se: Floats, second_se: Floats
    ) -> tuple[Floats, Floats]:
        return first_se / second, first / second * (second_se / second)

    def lengths(self, lower: Floats, upper: Floats) -> Floats:
        return np.log(self(upper, lower))

    def root_limit(
        self, first: Floats, second: Floats, up: Floats, down: Floats
    ) -> Floats:
        def factor(rise: Floats, fall: Floats) -> Floats:
            room = np.maximum(1 - fall**2, 0)
            return (1 + np.hypot(fall, rise * np.sqrt(room))) / room

        with np.errstate(all="ignore"):
            up, down = up / first, down / second
            stretch = np.where(up + down < 0, 1 / factor(down, up), factor(up, down))
            return np.where(
                (first > 0) & (second > 0), first / second * stretch, np.inf
            )

    def corner_limit(
        self, first: Floats, second: Floats, up: Floats, down: Floats
    ) -> Floats:
        limit = super().corner_limit(first, second, up, down)
        return np.where((first > 0) & (second > 0), limit, np.inf)


OPERATIONS: dict[str, Operation] = {"difference": Difference(), "ratio": Ratio()}
