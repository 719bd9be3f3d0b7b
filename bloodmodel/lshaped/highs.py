"""A thin, checked layer over highspy."""

import ctypes
import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from bloodmodel.lshaped.clock import Clock
from bloodmodel.lshaped.two_stage import Array, Recourse, Stage

Highs = Any
NOISE = 2e-7  # just above the tolerance of HiGHS
Status = highspy.HighsModelStatus
_INFEASIBLE = (Status.kInfeasible, Status.kUnboundedOrInfeasible)
# A long LP runs in slices so that it can be stopped. Slices of iterations, unlike those of time, are repeatable.
_SLICE = 2000
_LARGEST_COST = 4e6  # from about 1e9, the dual simplex method gives up
# What to try in turn when HiGHS gives up on an LP. A worn basis is the usual cause, so each starts afresh.
_REMEDIES: tuple[dict[str, Any], ...] = (
    {},
    {"simplex_scale_strategy": 0},
    {"simplex_scale_strategy": 4, "simplex_strategy": 4},
    {"simplex_scale_strategy": 0, "simplex_strategy": 4},
    {"presolve": "on", "simplex_iteration_limit": 50 * _SLICE},
)
# For a small MIP that is mostly to be proven: HiGHS's heuristics and restarts then cost more than they give.
PROVING = {
    "mip_rel_gap": 0.0,
    "mip_allow_restart": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}


class SolverError(RuntimeError):
    """HiGHS failed, or its answer cannot be trusted."""


class Basis:
    """HiGHS's own, which is quick to hand on, but which has to be spelt out for another process."""

    def __init__(self, statuses: Any, columns: int) -> None:
        self.statuses, self.columns = statuses, columns

    @classmethod
    def of(cls, highs: Highs) -> "Basis | None":
        return cls(statuses, highs.getNumCol()) if (statuses := highs.getBasis()).valid else None

    @classmethod
    def near(cls, is_basic_column: NDArray[np.bool_], is_basic_row: NDArray[np.bool_]) -> "Basis":
        """It need not be a basis: HiGHS makes one of it."""
        statuses, kinds = (
            highspy.HighsBasis(),
            (highspy.HighsBasisStatus.kNonbasic, highspy.HighsBasisStatus.kBasic),
        )
        statuses.col_status = [kinds[flag] for flag in is_basic_column.tolist()]
        statuses.row_status = [kinds[flag] for flag in is_basic_row.tolist()]
        statuses.valid = statuses.alien = True
        return cls(statuses, len(is_basic_column))

    def widened(self, columns: int) -> "Basis":
        """Columns that have come since are at their lower bounds."""
        if more := columns - self.columns:
            self.statuses.col_status += [highspy.HighsBasisStatus.kLower] * more
            self.columns = columns
        return self

    def __getstate__(self) -> tuple[bytes, bytes]:
        return bytes(map(int, self.statuses.col_status)), bytes(map(int, self.statuses.row_status))

    def __setstate__(self, state: tuple[bytes, bytes]) -> None:
        self.statuses = statuses = highspy.HighsBasis()
        self.columns = len(state[0])
        statuses.col_status, statuses.row_status = ([*map(highspy.HighsBasisStatus, codes)] for codes in state)
        statuses.valid, statuses.alien = True, False


def release_freed_memory() -> None:
    """glibc keeps what HiGHS has freed, up to half of the process, until it is asked for it."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def checked(status: Any, doing: str) -> None:
    # HiGHS reports most failures by status alone.
    if status == highspy.HighsStatus.kError:
        raise SolverError(f"HiGHS could not {doing}. Look for inputs of extreme size.")


def set_options(highs: Highs, **options: Any) -> None:
    for name, value in options.items():
        checked(highs.setOptionValue(name, value), f"set {name}")


def load(stage: Stage, whole: bool, **options: Any) -> Highs:
    """With `whole` false, the linear relaxation, set up for many warm re-solves."""
    highs = highspy.Highs()
    if not whole:
        options = {
            "presolve": "off",
            "simplex_iteration_limit": _SLICE,
            "simplex_dual_edge_weight_strategy": 1,
        } | options
    set_options(highs, output_flag=False, **options)
    return reload(highs, stage, whole)


def reload(highs: Highs, stage: Stage, whole: bool) -> Highs:
    """In place of what it held. Its options stay."""
    matrix = stage.matrix
    status = highs.passModel(
        matrix.shape[1],
        matrix.shape[0],
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        stage.cost,
        stage.lower,
        stage.upper,
        stage.row_lower,
        stage.row_upper,
        matrix.indptr,
        matrix.indices,
        matrix.data,
        (stage.integer & whole).astype(np.int32),
    )
    checked(status, "take the model")
    return highs


def add_rows(highs: Highs, rows: sparse.csr_array, lower: Array, upper: Array | None = None) -> None:
    upper = np.full(len(lower), np.inf) if upper is None else upper
    status = highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    checked(status, "add rows")


def set_bounds(highs: Highs, columns: Any, lower: Array, upper: Array) -> None:
    checked(highs.changeColsBounds(len(columns), columns, lower, upper), "change bounds")


def solve_lp(highs: Highs, clock: Clock) -> float:
    """The optimum, or infinity where there is no solution."""
    for remedy in (None, *_REMEDIES):
        usual = {name: highs.getOptionValue(name)[1] for name in remedy or ()}
        if remedy is not None:
            highs.clearSolver()
            set_options(highs, **remedy)
        try:
            status = _run_in_slices(highs, clock)
        finally:
            set_options(highs, **usual)
        if status == Status.kOptimal:
            return float(highs.getObjectiveValue())
        if status in _INFEASIBLE:
            return math.inf
    raise SolverError(f"HiGHS ended with {status.name[1:]}. Look for inputs of extreme size.")


def _run_in_slices(highs: Highs, clock: Clock) -> Any:
    while True:
        clock.check()
        highs.run()
        if (status := highs.getModelStatus()) != Status.kIterationLimit:
            return status


def solve_held(stage: Stage, point: Array, clock: Clock) -> Array | None:
    """The best corner point with the integers held as in `point`."""
    highs = load(stage.holding_integers(point), whole=False, presolve="on", simplex_iteration_limit=2**31 - 1)
    return values(highs) if math.isfinite(solve_lp(highs, clock)) else None


def values(highs: Highs) -> Array:
    return np.fromiter(highs.getSolution().col_value, float)


@dataclass(frozen=True)
class Searched:
    """The outcome of a search for whole numbers. An infinite bound proves that there are none."""

    bound: float
    cost: float = math.inf
    point: Array | None = None


def solve_mip(highs: Highs, clock: Clock, start: Array | None = None) -> Searched:
    """Returns what it has when the clock runs out; the caller checks the clock."""
    set_options(highs, time_limit=clock.remaining())
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(clock.cancel.is_set()))
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in _INFEASIBLE:
        return Searched(math.inf)
    if status not in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt):
        raise SolverError(f"HiGHS ended with {status.name[1:]}. Look for inputs of extreme size.")
    had_integers = info.mip_node_count >= 0
    cost = info.objective_function_value
    bound = info.mip_dual_bound if had_integers else cost if status == Status.kOptimal else -math.inf
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Searched(bound)
    return Searched(min(bound, cost), cost, values(highs))


def cost_unit(cost: Array) -> float:
    """A power of two that brings typical costs near 1000, as HiGHS's tolerances are absolute; or lower, to spare
    it the largest."""
    if not len(sizes := abs(cost[cost != 0])):
        return 1.0
    return float(2.0 ** np.round(np.log2(max(np.median(sizes) / 1000, sizes.max() / _LARGEST_COST))))


def joined(first: Stage, scenarios: Sequence[Recourse], weights: Sequence[float] | Array) -> Stage:
    """One problem over `first` and these scenarios, their columns and rows in that order."""
    stages = [first, *scenarios]
    height, width = first.matrix.shape
    links = [(s.linking.data, s.linking.indices, s.linking.indptr) for s in scenarios]
    left = [sparse.csr_array(link, (len(link[2]) - 1, width)) for link in links]
    right = sparse.block_diag([sparse.csr_array((height, 0)), *(s.matrix for s in scenarios)], format="csr")
    return Stage(
        cost=np.concatenate([first.cost, *(w * s.cost for w, s in zip(weights, scenarios, strict=True))]),
        matrix=sparse.hstack([sparse.vstack([first.matrix, *left], format="csr"), right], format="csr"),
        **{
            name: np.concatenate([getattr(stage, name) for stage in stages])
            for name in ("lower", "upper", "integer", "row_lower", "row_upper")
        },
    )
