import math

import numpy as np
import pytest
from scipy.sparse import csr_array

from bloodmodel.lshaped.rounding import Rounding
from bloodmodel.lshaped.two_stage import Stage
from bloodmodel.lshaped.warm_lp import WarmLP


@pytest.mark.parametrize("tolerance", [1.0, math.inf])
@pytest.mark.parametrize("count", [1, 2, 3, 17])
def test_a_count_that_a_cut_leaves_just_short_of_whole_is_rounded_up(tolerance, count):
    one = np.ones(1)
    stage = Stage(one, 0 * one, 20 * one, one > 0, csr_array([[1.0]]), (count - 1e-9) * one, math.inf * one)
    with Rounding(WarmLP(stage), np.arange(1), one) as rounding:
        rounding.guess(tolerance)
    assert rounding.cost == pytest.approx(count)
