"""Questions to ask of a case or a plan.

The names in `__all__` are public, but not their arguments `watch` and `earlier`.
"""

from bloodmodel.analysis.bottlenecks import bottlenecks
from bloodmodel.analysis.budget import budget_curve
from bloodmodel.analysis.compare import Comparison, compare
from bloodmodel.analysis.evaluate import evaluate
from bloodmodel.analysis.information import InformationValue, information_value
from bloodmodel.analysis.sweeps import risk_curve, site_alternatives, sweep, tornado
from bloodmodel.analysis.what_if import what_if

__all__ = [
    "Comparison",
    "InformationValue",
    "bottlenecks",
    "budget_curve",
    "compare",
    "evaluate",
    "information_value",
    "risk_curve",
    "site_alternatives",
    "sweep",
    "tornado",
    "what_if",
]
