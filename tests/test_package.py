"""The promises of the package as a whole."""

import ast
import dataclasses
import inspect
import pickle
import pydoc
import subprocess
import sys
import typing
from graphlib import TopologicalSorter
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import expcensor as ec
from expcensor.distributions import DISTRIBUTIONS, Distribution
from expcensor.inference.methods import METHODS, Method
from expcensor.inference.simultaneous.intervals import Intervals
from expcensor.inference.simultaneous.multiplicity import BoxRule
from expcensor.models.fit import Fit
from expcensor.models.shaped import ShapedModel

PINNED = Path(__file__).parent / "data/public_interface.txt"
# A layer may import itself and those after it.
LAYERS = """
    simulation comparisons models design report storage inference
    arguments samples datasets distributions numerics checks messages _types _version
"""
ROOT = Path(ec.__file__).parent
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): (
        ast.parse(path.read_text(encoding="utf-8"))
    )
    for path in set(ROOT.rglob("*.py")) - {ROOT / "__init__.py"}
}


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
        elif issubclass(member, Warning) or name.startswith("Summary"):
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


def imports(tree):
    """Yield what a module imports, for types and inside functions too."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                full = f"{node.module}.{alias.name}"
                yield (
                    full if full.removeprefix("expcensor.") in MODULES else node.module
                )


def test_imports_run_one_way_without_circles():
    layers, graph = LAYERS.split(), {}
    for name, tree in MODULES.items():
        used = set(imports(tree))
        graph[name] = {x.partition(".")[2] for x in used if x.startswith("expcensor")}
        own, *others = (layers.index(x.split(".")[0]) for x in (name, *graph[name]))
        assert all(other >= own for other in others), name
        assert layers[own] != "inference" or "pandas" not in used
    TopologicalSorter(graph).prepare()


def test_help_shows_what_the_models_share():
    for name, own in (
        ("Exponential", "location=None"),
        ("Lognormal", "shape='common'"),
    ):
        text = pydoc.render_doc(getattr(ec, f"DoublyCensored{name}"))
        assert all(
            x in text for x in ("n_left, n_right : int", own, "Hide the smallest")
        )
        assert "equal-tailed" in pydoc.render_doc(
            getattr(ec, f"DoublyCensored{name}Results")
        )


def test_a_method_is_one_class_and_one_row(monkeypatch, jute):
    class Normal(Intervals):
        def upper_limits(self, first, second, critical):
            difference, se = self.contrasts.estimates(first, second)
            return difference + critical * se

        def rule(self, maxima):
            return BoxRule(len(self.pairs.first), 0)

    monkeypatch.setitem(METHODS, "normal", Method(Normal))
    result = ec.PairwiseComparison(jute).fit("normal")
    z = stats.norm.isf((1 - 0.95 ** (1 / 3)) / 2)
    assert_allclose(result.conf_int()["upper"], result.params + z * result.bse)
    assert "normal" in str(result)
    study = ec.simulate(ec.Design(500, 0, [1, 2]), method="normal", n_sim=2000, rng=0)
    assert abs(study.summary_frame()["coverage"].item() - 0.95) < 0.015


# The log of a gamma variate of order 2, whose tail at x = exp(z) is (1 + x) exp(-x).
def gamma_density(z):
    x = np.exp(np.minimum(z, 300))
    return 2 * z - x, 2 - x, -x


def gamma_tail(z, upper):
    z = np.clip(z, -300, 300)
    (density, rise, _), x = gamma_density(z), np.exp(z)
    value = np.where(upper, np.log1p(x) - x, np.log(special.gammainc(2, x)))
    slope = np.where(upper, -(x**2) / (1 + x), np.exp(np.minimum(density - value, 1)))
    bent = np.where(upper, slope * (2 + x) / (1 + x), slope * (rise - slope))
    return value, slope, bent


GAMMA = Distribution(
    "gengamma",
    gamma_density,
    gamma_tail,
    unit_life=lambda hazards: special.gammainccinv(2, np.exp(-hazards)),
    log_mean=lambda b: (special.gammaln(2 + 1 / b), -special.digamma(2 + 1 / b) / b**2),
)


class GengammaResults(Fit):
    pass


class Gengamma(ShapedModel):
    _distribution, _results = GAMMA, GengammaResults


def test_a_distribution_is_one_record_and_two_names(monkeypatch):
    monkeypatch.setitem(DISTRIBUTIONS, GAMMA.key, GAMMA)
    design = ec.Design(
        [12, 20], scale=[1, 3], right=3, shape=1.5, distribution="gengamma"
    )
    table = design.sample(rng=0)
    model = Gengamma.from_frame(
        table, "time", "group", status="status", shape="separate"
    )
    fit, first = (
        pickle.loads(pickle.dumps(model.fit("mle"))),
        table[table["group"] == 0],
    )
    censored = stats.CensoredData.right_censored(
        first["time"], first["status"] == "right"
    )
    law = stats.gengamma(*stats.gengamma.fit(censored, fa=2, floc=0))
    assert_allclose(
        fit.params.iloc[0], [law.args[1], law.args[3], law.mean()], rtol=1e-3
    )
    result = ec.PairwiseComparison(fit, "median").fit(n_draws=999, rng=0)
    assert result.reject.item()
    assert "gengamma" in str(result)
    times, shares = fit.plot().axes[0].lines[1].get_data()
    assert_allclose(shares, law.cdf(times), atol=1e-3)
    study = ec.simulate(design, compare="ratio", alpha=0.1, n_sim=600, rng=0)
    assert abs(study.summary_frame()["coverage"].item() - 0.9) < 0.035


CLASSES = [x for name in ec.__all__ if inspect.isclass(x := getattr(ec, name))]


@pytest.mark.parametrize("cls", CLASSES)
def test_an_editor_finds_each_class_as_it_was_written(cls):
    source = inspect.getsource(cls)
    assert f"class {cls.__name__}" in source
    assert "{parameters}" not in source
    assert all(map(bool, typing.get_type_hints(cls)))
    assert cls.__module__.startswith("expcensor.")
    assert pickle.loads(pickle.dumps(cls)) is cls


@pytest.mark.parametrize("name", ["frame", "formula", "samples", "intervals"])
def test_the_constructors_name_their_options(name):
    constructor = getattr(ec.DoublyCensoredWeibull, f"from_{name}")
    assert {"n_right", "stop"} <= set(typing.get_type_hints(constructor))
