"""The extensive form: all scenarios in one MIP for HiGHS. It is the cross-check, not the method."""

from dataclasses import replace
from typing import Any

import numpy as np

from bloodmodel.lshaped import highs as lp
from bloodmodel.lshaped.clock import Clock
from bloodmodel.lshaped.executor import LocalExecutor
from bloodmodel.lshaped.polish import polish
from bloodmodel.lshaped.progress import Listener, Result
from bloodmodel.lshaped.search import Search
from bloodmodel.lshaped.two_stage import Array, Stage, TwoStageProblem


def extensive_form(problem: TwoStageProblem) -> Stage:
    scenarios = [problem.scenarios[s] for s in range(len(problem.scenarios))]
    return lp.joined(problem.first, scenarios, problem.probability)


def solve_extensive(
    problem: TwoStageProblem, gap: float, clock: Clock | None = None, listener: Listener = lambda *_: None
) -> Result:
    executor = LocalExecutor()
    search = Search(problem, gap, executor, clock or Clock(), listener)
    search.phase = "extensive form"

    def run() -> None:
        stage = extensive_form(problem)
        unit = lp.cost_unit(problem.scenarios[0].cost)
        mip = lp.load(replace(stage, cost=stage.cost / unit), whole=True, mip_rel_gap=gap, mip_abs_gap=0.0)

        def improved(event: Any) -> None:
            search.report(event.data_out.mip_dual_bound * unit)

        mip.cbMipImprovingSolution.subscribe(improved)
        found = lp.solve_mip(mip, search.clock)
        if found.point is not None:
            executor.clock = Clock()  # a plan that was found is kept, however late
            _offer_polished(search, stage, found.point)
        search.report(found.bound * unit)
        if search.bound < search.cutoff:
            search.clock.check()
        executor.clock = search.clock
        search.find_floors()
        polish(search)

    return search.run(run)


def _offer_polished(search: Search, stage: Stage, point: Array) -> None:
    """A MIP's point need not be a corner, and says little of scenarios that hardly weigh: solve them again."""
    problem = search.problem
    if (corner := lp.solve_held(stage, point, Clock())) is not None:
        point = corner
    widths = [len(problem.first.cost), *(len(problem.scenarios[s].cost) for s in search.everyone)]
    x, *responses = np.split(point, np.cumsum(widths)[:-1])
    x, search.size = problem.first.snapped(x), abs(float(stage.cost @ point))
    search.offer(x, search.respond_like(x, dict(enumerate(responses))))
