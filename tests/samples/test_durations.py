import pandas as pd
import pytest

from tests.support import Model

LIVES = pd.Series(pd.to_timedelta([12, 24, 108], unit="h"), name="life")


@pytest.mark.parametrize("dtype", ["timedelta64[s]", "duration[ms][pyarrow]", object])
@pytest.mark.parametrize(
    ("unit", "name", "mean"), [(None, "hours", 48), ("D", "days", 2)]
)
def test_timedeltas_state_their_unit(dtype, unit, name, mean):
    fit = Model(LIVES.astype(dtype), unit=unit).fit()
    assert fit.params["mean"].item() == pytest.approx(mean)
    assert f"life ({name})" in str(fit.summary())
    assert fit.sf(pd.Timedelta(days=2)).item() == fit.sf(mean).item()


def test_units_are_checked():
    with pytest.raises(ValueError, match="unit must be one of"):
        Model(LIVES, unit="months")
    with pytest.raises(ValueError, match="unit is for timedeltas"):
        Model([1, 2], unit="days")
    with pytest.raises(TypeError, match="t is a timedelta"):
        Model([1, 2]).fit().sf(pd.Timedelta(days=2))
