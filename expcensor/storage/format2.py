"""What sets format 2 apart from today's."""

from typing import Any


def upgraded(attributes: dict[str, Any]) -> dict[str, Any]:
    """Return the attributes of any public class, as they are stored today."""
    return {
        "_law" if name == "_analysis" else name: x for name, x in attributes.items()
    }
