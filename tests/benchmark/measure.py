"""One measurement in a process of its own, so that its memory is its own: METHOD CASE SECONDS."""

import json
import math
import resource
import sys
import time
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

from bloodmodel import InfeasibleError, NoPlanError, change, load
from bloodmodel.lshaped import highs as lp
from bloodmodel.lshaped.clock import Clock
from bloodmodel.lshaped.extensive import extensive_form
from bloodmodel.lshaped.memory import Memory
from bloodmodel.lshaped.progress import relative_gap
from bloodmodel.model.build import prepare
from bloodmodel.model.matrices import compile_model
from bloodmodel.model.risk import Risk
from bloodmodel.plan.options import Options
from bloodmodel.plan.solving import Watch, solve_watched
from tests.benchmark import cases

GAP = 0.001


def l_shaped(case, limit, cuts="multi", watch=None, gap=GAP, risk_weight=0.0):
    """From the loaded case to an audited plan."""
    started = time.perf_counter()
    try:
        plan = solve_watched(case, Options(gap, limit, cuts=cuts, risk=Risk(risk_weight)), watch=watch)
    except NoPlanError:
        return {"seconds": time.perf_counter() - started, "gap": math.inf, "is_proven": False}
    first = next(step for step in plan.history if math.isfinite(step.objective))
    figures = {"gap": plan.gap, "objective": plan.objective, "bound": plan.bound, "first": first.seconds}
    figures |= {
        "first_excess": first.objective / (plan.bound or math.nan) - 1,
        "is_proven": plan.status == "optimal",
    }
    return {"seconds": time.perf_counter() - started, **figures}


def milestones(case, limit, gap=GAP):
    """Also when the first audited plan came, the first within 0.5%, and the finished one.

    As in the app, all are audited. Only a plan with hospitals is shown as finished before the solve ends.
    """
    started, times = time.perf_counter(), {}

    def passed(name, is_passed=True):
        if is_passed:
            times.setdefault(name, time.perf_counter() - started)

    def on_plan(plan):
        passed("audited")
        passed("finished", plan.gap <= gap)

    watch = Watch(lambda step: passed("near", step.gap <= 0.005), on_plan)
    result = l_shaped(case, limit, watch=watch, gap=gap)
    passed("audited", math.isfinite(result["gap"]))
    return result | times


def what_ifs(case, limit, together=1, gap=GAP):
    """Demand cannot be low and high at once."""
    chosen = [names for names in combinations(cases.WHAT_IFS, together) if names != ("demand low", "demand high")]
    results = {}
    for names in chosen:
        with suppress(InfeasibleError):  # there is then no gap to prove
            results[" + ".join(names)] = l_shaped(cases.with_what_ifs(case, names), limit, gap=gap)
    return {"results": results}


def risks(case, limit):
    weights = (0.1, 0.25, 0.5, 0.75, 0.9)
    return {"results": {f"{weight}": l_shaped(case, limit, risk_weight=weight) for weight in weights}}


def periods(case, limit):
    variants = {f"{count} even": cases.in_periods(case, count) for count in (7, 12)}
    variants["twelve-periods"] = load(cases.CASES / "twelve-periods")
    return {"results": {name: l_shaped(variant, limit) for name, variant in variants.items()}}


def extensive(case, limit, tight):
    """From the loaded case to HiGHS's answer, with its defaults and two threads. No audit is charged to it."""
    clock = Clock(limit)
    stage = extensive_form(compile_model(prepare(case), tight).problem)
    found = lp.solve_mip(lp.load(stage, whole=True, mip_rel_gap=GAP, threads=2), clock)
    return {"seconds": clock.elapsed(), "gap": relative_gap(found.cost, found.bound), "objective": found.cost}


def re_solves(case, limit):
    edits = {
        "Pre-stock cost 150 to 160": {"prestock.cost": 160},
        "Rey (night) to 5%": {("scenarios", "rey-night", "probability"): 0.05},
        "District 4 required": {("districts", "4", "site"): "required"},
        "District 15's donors halved": {("districts", "15", "donation_capacity"): 1318},
    }
    times = {}
    for name, changes in edits.items():
        watch, edited = Watch(memory=Memory()), change(case, changes)
        l_shaped(case, limit, watch=watch)
        times[name] = [l_shaped(edited, limit, watch=w)["seconds"] for w in (None, watch)]
    return {"times": times}


def mpi_sppy(case, limit):
    """Its L-shaped method on the same Pyomo model. It relaxes the mobile units, so its cost is too low."""
    import pyomo.environ as pyo
    from mpisppy.opt.lshaped import LShapedMethod
    from mpisppy.utils.sputils import attach_root_node

    from bloodmodel.model.build import build

    started, inputs = time.perf_counter(), prepare(case)
    by_scenario = (
        "deaths",
        "donors",
        "site_rate",
        "mobile_rate",
        "intake_rate",
        "stock_surviving",
        "demand",
        "service",
    )

    def scenario(name):
        s = int(name[1:])
        own = {field: getattr(inputs, field)[[s]] for field in (*by_scenario, "outside_factor", "travel_factor")}
        m = build(replace(inputs, **own))
        m.total = pyo.Objective(expr=sum(m.costs.values()))
        attach_root_node(m, m.costs["facilities"] + m.costs["prestock"], [m.site, m.prestock])
        m._mpisppy_probability = float(inputs.probability[s])
        return m

    names = [f"s{s}" for s in range(len(inputs.probability))]
    options = {"root_solver": "highs", "sp_solver": "highs", "valid_eta_lb": dict.fromkeys(names, 0.0)}
    # Its `tol` is a violation in units of blood, not a gap. This one is far looser than its default.
    method = LShapedMethod(options | {"max_iter": 100, "tol": 1e-3, "verbose": False}, names, scenario)
    method.lshaped_algorithm()
    return {"seconds": time.perf_counter() - started, "objective": method._LShaped_bound}


METHODS = {
    "l-shaped": l_shaped,
    "single-cut": lambda case, limit: l_shaped(case, limit, "single"),
    "plain": lambda case, limit: extensive(case, limit, tight=False),
    "tight": lambda case, limit: extensive(case, limit, tight=True),
    "milestones": milestones,
    "milestones-to-0.5%": lambda case, limit: milestones(case, limit, gap=0.005),
    "what-ifs": what_ifs,
    "pairs": lambda case, limit: what_ifs(case, limit, together=2),
    "exact": lambda case, limit: what_ifs(case, limit, gap=0.0),
    "risks": risks,
    "periods": periods,
    "re-solves": re_solves,
    "mpi-sppy": mpi_sppy,
}


def case_named(name):
    kind, _, number = name.partition(" ")
    if kind == "edit":
        return cases.workshop_edit(load(), int(number))
    if kind == "tehran-hospitals":
        return load(kind)
    if kind == "hospitals":
        return cases.hospital_edit(load("tehran-hospitals"), int(number))
    if kind == "city":
        city = load(cases.TEHRAN_150_HOSPITALS)
        return city if int(number) == len(city.hospitals) else cases.more_hospitals(city, int(number))
    if kind == "districts":
        return cases.finer_city(load(), int(number) // 22)
    if kind == "wards":
        return cases.hospital_wards(load("tehran-hospitals"), int(number) // 22)
    if kind == "many-small-districts":
        return load(cases.CASES / f"{kind}.zip")
    if kind == "tehran":
        return load()
    sample = load(cases.TEHRAN_200)
    return cases.more_scenarios(sample, int(number)) if kind == "scenarios" else sample


if __name__ == "__main__":
    result = METHODS[sys.argv[1]](case_named(sys.argv[2]), float(sys.argv[3]))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(json.dumps(result | {"megabytes": peak}))
