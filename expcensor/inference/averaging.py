"""Which average a family takes, and whether the law can take it."""

from typing import Any

from expcensor._types import Average, Compare
from expcensor.checks import check_choice
from expcensor.inference.law import Law
from expcensor.inference.parameter import Parameter


def choose_average(law: type[Law], average: Any, compare: Compare) -> Average:
    if average is None:
        return law.averages[0]
    if check_choice("average", average, Average) not in law.averages:
        raise ValueError(
            f"The {law.name} has only {law.averages[0]} averages. Leave average out."
        )
    if average == "geometric" and compare != "ratio":
        raise ValueError("Geometric averages go with ratios. Pass compare='ratio' too.")
    return average


def is_geometric(
    law: type[Law],
    average: Average,
    parameter: Parameter,
    compare: Compare,
    averages: bool,
) -> bool:
    """Check a family, and return whether its sides join groups on the log scale."""
    law.check_comparison(parameter, compare)
    if not averages or average == "arithmetic":
        return False
    if compare != "ratio":
        raise ValueError(
            f"The {law.name}'s averages are geometric, and go with ratios. Pass "
            "compare='ratio', or compare within levels with by=."
        )
    return True
