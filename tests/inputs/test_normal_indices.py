"""An index with normal errors is kept from the production model, which would take them for log errors."""

import pytest
import seasonal_stock as stock
from folders import lognormal

from stockpaper import InputError
from stockpaper.inputs.loading import load_assessment

NORMAL = {"indices.Survey": {"likelihood": "normal", "ln_q": 0.001}}
PRODUCTION = {"r": lognormal(0.3, 0.3), "k": lognormal(5000, 1) | {"units": "t"}}


@pytest.mark.parametrize("listed", [{}, {"indices": {"Survey": {}}}])
def test_it_is_refused_by_name(tmp_path, listed):
    with pytest.raises(InputError, match=r"production\.indices: Survey has a normal likelihood"):
        load_assessment(stock.write_stock(tmp_path, NORMAL, production=PRODUCTION | listed))


def test_a_production_model_that_leaves_it_out_is_accepted(tmp_path):
    read = load_assessment(stock.write_stock(tmp_path, NORMAL, production=PRODUCTION | {"prior_only": True}))
    assert read.data.index_names == ("Survey",)
