"""From the arguments of a study to its checked settings."""

from collections.abc import Sequence
from itertools import product
from typing import Any

from expcensor._types import Estimator, Variance
from expcensor.arguments import options, plans
from expcensor.arguments.families import read_family
from expcensor.arguments.pairs import as_lists
from expcensor.checks import check_choice, check_whole
from expcensor.design import Design, assumptions_of
from expcensor.inference.methods import METHODS, choose_method
from expcensor.inference.procedures import Procedure, Settings
from expcensor.inference.questions.averaging import (
    check_logs,
    choose_average,
    is_geometric,
)
from expcensor.inference.questions.question import Question
from expcensor.messages import named
from expcensor.simulation.cells import Cell


def read_cells(
    designs: Sequence[Design], control: Any, pairs: Any, average: Any, compare: Any
) -> list[Cell]:
    control, pairs, cells = as_lists(control), as_lists(pairs), []
    for design in designs:
        kind = choose_average(
            assumptions_of(design), average, options.check_compare(compare)
        )
        cells.append(
            Cell(design, read_family(design.labels, control, pairs, average=kind), kind)
        )
    return cells


def read_question(
    cells: Sequence[Cell],
    parameter: tuple[Any, Any, Any],
    compare: Any,
    alternative: Any,
    value: Any,
) -> Question:
    """Check it for `cells`. `parameter` is the name, with `q` and `t`."""
    compare, geometric = options.check_compare(compare), set()
    for cell in cells:
        assumptions, family = cell.assumptions, cell.family
        target = assumptions.parameter(*options.check_parameter(*parameter))
        in_logs = is_geometric(assumptions, family, cell.average, target, compare)
        if in_logs:
            known = assumptions.known_location
            check_logs(family, target, cell.plan.location if known else None)
        geometric.add(in_logs)
    if len(geometric) > 1:
        raise ValueError(
            "These designs would take different kinds of average. Pass "
            "average='geometric', or simulate each model's designs apart."
        )
    question = Question.read(target, compare, alternative, value, None, geometric.pop())
    for cell in cells if question.operation.relative else []:
        values, noise = cell.true_sides(question)
        groups = cell.pairs.groups[cell.pairs.members_of(values <= noise)]
        if len(groups):
            raise ValueError(
                f"A ratio needs positive values, but the {question.parameter.name} of "
                f"{named('group', [cell.design.labels[i] for i in groups])} is not. "
                "Use compare='difference', or raise the location."
            )
    return question


def read_settings(
    cells: Sequence[Cell],
    question: Question,
    procedure: tuple[Any, Any, Any],
    alpha: Any,
    n_sim: Any,
    n_draws: Any,
) -> Settings:
    """Check them for `cells`. Each part of `procedure` is one option or a list."""
    method, estimator, variance = procedure
    names = [None] if method is None else plans.check_choices("method", method, METHODS)
    choices = {
        "estimator": plans.check_choices("estimator", estimator, Estimator),
        "variance": plans.check_choices("variance", variance, Variance),
    }
    models = {cell.assumptions for cell in cells}
    averages = any(cell.pairs.has_averages for cell in cells)
    procedures = tuple(
        Procedure(name, **dict(zip(METHODS[name].options, variant, strict=True)))
        for name in (choose_method(each, models, question, averages) for each in names)
        for variant in product(*(choices[option] for option in METHODS[name].options))
    )
    for (_, chosen, _), model in product(procedures, models):
        check_choice("estimator", chosen or model.estimators[0], model.estimators)
    settings = Settings(
        question,
        procedures,
        options.check_alpha(alpha),
        check_whole("n_sim", n_sim, 1, plans.MAX_REPLICATES),
        check_whole("n_draws", n_draws, 1, options.MAX_DRAWS),
        max(len(cell.family.first) for cell in cells),
    )
    for cell in cells if settings.draws else []:
        options.check_draws(settings.n_draws, settings.alpha, len(cell.family.first))
        plans.check_group_draws(len(cell.design.n), settings.n_draws)
    return settings
