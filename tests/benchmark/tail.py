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
    def told(name, result, cap):
        if result["is_proven"]:
            return f"{name}: {result['seconds'] / unit:.1f}"
        return f"{name}: {result['gap']:.3%} at {cap}".replace("inf%", "no plan")

    def line(title, aim, cap, results):
        times = {name: one["seconds"] / unit if one["is_proven"] else math.inf for name, one in results.items()}
        missed = sorted((name for name in times if times[name] > aim), key=times.get)
        figures = (
            f"{time:.1f}".replace("inf", f"over {cap}") for time in (median(times.values()), max(times.values()))
        )
        misses = "; ".join(told(name, results[name], cap) for name in missed)
        row(title, str(aim), f"{len(times) - len(missed)} of {len(times)}", *figures, misses)

    header("Cases", "Aim (T)", "Within it", "Median (T)", "Slowest (T)", "Misses (T)")
    megabytes = 0
    for title, aim, cap, cases in (
        ("tehran-hospitals", 4, 30, ["tehran-hospitals"]),
        ("Its edits", 15, 40, [f"hospitals {seed}" for seed in range(1, 11)]),
    ):
        line(title, aim, cap, results := {case: measure("l-shaped", case, cap * unit) for case in cases})
        megabytes = max(megabytes, *(result["megabytes"] for result in results.values()))
    for title, aim, cap, family in (
        ("What-ifs", 6, 12, "what-ifs"),
        ("Pairs of what-ifs", 6, 12, "pairs"),
        ("Risk weights", 6, 20, "risks"),
        ("Periods", 20, 50, "periods"),
        ("What-ifs at a gap of 0", 20, 20, "exact"),
    ):
        line(title, aim, cap, measure(family, "tehran", cap * unit)["results"])
    print(f"\nWith hospitals, the peak memory is at most {megabytes:.0f} MB.")


def _large_cities(unit):
    header("City", "First audited plan (T)", "0.5% (T)", "Ended at (T)", "Gap then", "Peak memory (MB)")
    for case in ("districts 220", "many-small-districts", "wards 220", "districts 682"):
        result = measure("milestones", case, 120 * unit)
        times = (f"{result[name] / unit:.1f}" if name in result else "not reached" for name in ("audited", "near"))
        gap = f"{result['gap']:.2%}".replace("inf%", "no plan")
        row(case, *times, f"{result['seconds'] / unit:.0f}", gap, f"{result['megabytes']:.0f}")
