"""Letting pickles name a class as users do, so that its file is free to move.

pickle takes a class's module from `__module__`, and offers no other way to name one.
But `inspect` and `typing` read that attribute too, and need the file that holds the
source. So it is the real module, except for the one reading that pickle makes.
"""

import copyreg
import sys
import threading
from abc import ABCMeta

_PACKAGE = "expcensor"
_being_pickled = threading.local()


class _Module(str):
    """Answers for a class's `__module__`. It is text, since help() prints it too."""

    def __get__(self, cls: type, _: type | None = None) -> str:
        if vars(_being_pickled).pop("cls", None) is cls:
            return _PACKAGE
        return vars(cls)["__module__"]

    def __set__(self, cls: type, name: str) -> None:
        vars(type)["__module__"].__set__(cls, name)


class PublicClass(ABCMeta):
    """The type of a class that pickles name as ``expcensor.Name``, if it is that."""

    __module__ = _Module(__name__)


def _name_of(cls: type) -> str:
    """Tell pickle to save the class by this name. Its next step reads the module."""
    if getattr(sys.modules[_PACKAGE], cls.__name__, None) is cls:
        _being_pickled.cls = cls
    return cls.__qualname__


copyreg.pickle(PublicClass, _name_of)
