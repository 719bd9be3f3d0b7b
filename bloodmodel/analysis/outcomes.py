"""Figures for responses that are no audited plan: a relaxed one, or each scenario's own best."""

from collections.abc import Sequence

import pandas as pd

from bloodmodel.lshaped.two_stage import Array
from bloodmodel.model.matrices import CompiledModel
from bloodmodel.model.risk import Risk
from bloodmodel.plan.decode import decode
from bloodmodel.plan.result import Result
from bloodmodel.plan.tables import tables_of


def outcomes(model: CompiledModel, x: Array, responses: Sequence[Array]) -> pd.DataFrame:
    """The table "scenarios", by their ids."""
    unproven = Result(model.inputs.case, "", 0, 0, 0, "", Risk(), *decode(model, x, responses), (), ())
    return tables_of(unproven).get("scenarios").set_index("scenario")
