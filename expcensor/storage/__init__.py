"""What a pickle holds: a public class, a format number and plain state."""

from dataclasses import fields, is_dataclass
from typing import Any

from expcensor.arguments.families import Family
from expcensor.inference.catalogue import fit_stored
from expcensor.inference.procedures import Procedure, Settings
from expcensor.inference.questions.parameter import Parameter
from expcensor.inference.questions.question import Question
from expcensor.numerics.caching import cached_property
from expcensor.samples.life_test import LifeTest
from expcensor.samples.tally import Spans, Tally
from expcensor.samples.totals import Totals
from expcensor.storage import format1
from expcensor.storage.corrections import corrections_due
from expcensor.storage.public_names import PublicClass
from expcensor.storage.upgrades import UPGRADES

FORMAT = 5
# An attribute of one of these names holds a record, which is stored as a dict. So
# classes may move or be renamed freely, while a renamed field needs a new format.
_RECORDS: dict[str, Any] = {
    "early": Tally,
    "failures": Tally,
    "family": Family,
    "fitted": fit_stored,
    "life_test": lambda **state: (Totals if "total_time" in state else LifeTest)(
        **state
    ),
    "parameter": Parameter,
    "question": Question,
    "settings": Settings,
    "spans": Spans,
    "suspensions": Tally,
}


class Stored(metaclass=PublicClass):
    """A public class whose pickles later releases can open."""

    def __getstate__(self) -> dict[str, Any]:
        attributes = {
            name: _plain(name[1:], value) if name.startswith("_") else value
            for name, value in vars(self).items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }
        return {"format": FORMAT, "attributes": attributes}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if not isinstance(state.get("format"), int):
            state = {"format": 2, "attributes": format1.upgraded(state)}
        check_format(self, state)
        attributes, written_in = dict(state["attributes"]), state["format"]
        for number in range(written_in, FORMAT):
            attributes = UPGRADES.get(number, dict)(attributes)
        # Format 3 marked the results that it had taken over from earlier ones.
        written_in = 2 if attributes.pop("_uncorrected", False) else written_in
        for name, value in attributes.items():
            vars(self)[name] = (
                _record(name[1:], value) if name.startswith("_") else value
            )
        if due := corrections_due(vars(self), written_in):
            vars(self)["_corrections"] = (*vars(self).get("_corrections", ()), *due)


def check_format(opened: object, state: dict[str, Any]) -> None:
    if state["format"] > FORMAT:
        raise ValueError(
            f"This {type(opened).__name__} was stored in format {state['format']}, "
            f"and this release reads formats up to {FORMAT}. Upgrade expcensor."
        )


def _plain(name: str, value: Any) -> Any:
    if name == "procedures":
        return tuple(map(tuple, value))
    if name not in _RECORDS or value is None:
        return value
    names = [x.name for x in fields(value)] if is_dataclass(value) else value._fields
    return {field: _plain(field, getattr(value, field)) for field in names}


def _record(name: str, value: Any) -> Any:
    if name == "procedures":
        return tuple(Procedure(*each) for each in value)
    if name not in _RECORDS or value is None:
        return value
    return _RECORDS[name](**{field: _record(field, x) for field, x in value.items()})
