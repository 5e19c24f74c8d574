"""The promises of the package as a whole."""

import ast
import dataclasses
import inspect
import subprocess
import sys
from pathlib import Path

import expcensor as ec

PINNED = Path(__file__).parent / "data/public_interface.txt"
# A layer may import itself and those after it.
LAYERS = """
    simulation side_by_side comparison comparison_results model fit fit_plots
    design report inference samples datasets _types
"""


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in parameters]))


def public_interface(module=ec, prefix=""):
    for name in module.__all__:
        member = getattr(module, name)
        if inspect.ismodule(member):
            yield from public_interface(member, f"{name}.")
        elif inspect.isfunction(member):
            yield f"{prefix}{name}{signature(member)}"
        elif issubclass(member, Warning):
            yield name
        else:
            yield name if name.endswith("Results") else f"{name}{signature(member)}"
            fields = (
                dataclasses.fields(member) if dataclasses.is_dataclass(member) else []
            )
            for attribute in sorted({*dir(member), *(field.name for field in fields)}):
                value = getattr(member, attribute, None)
                if not attribute.startswith("_"):
                    arguments = signature(value) if callable(value) else ""
                    yield f"{name}.{attribute}{arguments}"


def test_public_names_and_signatures_are_pinned():
    """Add lines to the file as the interface grows; never change or remove one."""
    assert list(public_interface()) == PINNED.read_text().splitlines()


def test_import_loads_neither_matplotlib_nor_statsmodels():
    code = "import sys, expcensor; print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", code], cwd=Path(ec.__file__).parents[1], text=True
    )
    assert not {"matplotlib", "statsmodels"} & set(loaded.split())


def test_imports_run_one_way():
    root, layers = Path(ec.__file__).parent, LAYERS.split()
    for path in set(root.rglob("*.py")) - {root / "__init__.py"}:
        layer = path.relative_to(root).parts[0].removesuffix(".py")
        for node in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(node, ast.ImportFrom) and node.module.startswith(
                "expcensor."
            ):
                assert layers.index(node.module.split(".")[1]) >= layers.index(layer), (
                    path
                )
        assert layer != "inference" or "pandas" not in path.read_text(encoding="utf-8")
