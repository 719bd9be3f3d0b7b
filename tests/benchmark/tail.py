"""The slowest cases, in multiples of T: a seventh of HiGHS's time on the paper's Tehran."""

import math
from statistics import median

from tests.benchmark.report import header, measure, row


def tail():
    unit = min(median(measure(form, "tehran")["seconds"] for _ in range(3)) for form in ("plain", "tight")) / 7
    print(f"\nT is {unit:.2f} s.")
    _large_cities(unit)
    _proofs(unit)


def _proofs(unit):
    def line(title, cap, results):
        times = [one["seconds"] / unit if one["is_proven"] else math.inf for one in results.values()]
        figures = (f"{time:.1f}".replace("inf", f"over {cap}") for time in (median(times), max(times)))
        stopped = (f"{name}: {one['gap']:.3%}" for name, one in results.items() if not one["is_proven"])
        row(title, str(len(times)), *figures, "; ".join(stopped).replace("inf%", "no plan"))

    header("Cases", "How many", "Median (T)", "Slowest (T)", "Stopped, with its gap then")
    megabytes = 0
    for title, cap, cases in (
        ("tehran-hospitals", 30, ["tehran-hospitals"]),
        ("Its edits", 40, [f"hospitals {seed}" for seed in range(1, 11)]),
    ):
        results = {case: measure("l-shaped", case, cap * unit) for case in cases}
        line(title, cap, results)
        megabytes = max(megabytes, *(result["megabytes"] for result in results.values()))
    for title, cap, family in (
        ("What-ifs", 12, "what-ifs"),
        ("Pairs of what-ifs", 12, "pairs"),
        ("Risk weights", 20, "risks"),
        ("Periods", 50, "periods"),
        ("What-ifs at a gap of 0", 20, "exact"),
    ):
        line(title, cap, measure(family, "tehran", cap * unit)["results"])
    print(f"\nWith hospitals, the peak memory is at most {megabytes:.0f} MB.")


def _large_cities(unit):
    header("City", "First audited plan (T)", "0.5% (T)", "Ended at (T)", "Gap then", "Peak memory (MB)")
    for case in ("districts 220", "many-small-districts", "wards 220", "districts 682"):
        result = measure("milestones", case, 120 * unit)
        times = (f"{result[name] / unit:.1f}" if name in result else "not reached" for name in ("audited", "near"))
        gap = f"{result['gap']:.2%}".replace("inf%", "no plan")
        row(case, *times, f"{result['seconds'] / unit:.0f}", gap, f"{result['megabytes']:.0f}")
