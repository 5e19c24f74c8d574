import matplotlib
import pytest

import expcensor as ec
from tests.support import Model, raw_model

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")


@pytest.fixture(scope="session")
def jute():
    return Model.from_formula("strength ~ gauge", ec.datasets.load_jute()).censor(
        0.1, 0.1
    )


@pytest.fixture(scope="session")
def remission():
    return Model.from_formula("months ~ drug", ec.datasets.load_remission())


@pytest.fixture(scope="session")
def unequal():
    """Five groups that differ in size, censoring, location and scale."""
    return raw_model(
        1,
        n=[6, 11, 25, 40, 90],
        location=[0, 4, 1, -2, 1],
        scale=[1, 3, 0.5, 2, 1],
        left=[0, 1, 3, 0, 9],
        right=[2, 1, 0, 10, 9],
    )
