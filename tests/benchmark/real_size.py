"""Cities with a real number of hospitals, in multiples of the time of the paper's Tehran in the same run."""

from statistics import median

from tests.benchmark.report import header, measure, row


def real_size():
    unit = median(measure("l-shaped", "tehran")["seconds"] for _ in range(5))
    print(f"\nThe paper's Tehran takes {unit:.2f} s.")
    _solves(unit)
    _time_limits()


def _solves(unit):
    def told(seconds):
        return "not reached" if seconds is None else f"{seconds:.1f} ({seconds / unit:.0f}x)"

    times = ("First audited plan (s)", "Finished plan (s)", "With today's figures (s)")
    header("Hospitals", "Gap asked for", *times, "Peak memory (MB)")
    for hospitals, gap in ((152, "0.1%"), (152, "0.5%"), (250, "0.5%"), (400, "0.5%"), (400, "0.1%")):
        result = measure("milestones" if gap == "0.1%" else "milestones-to-0.5%", f"city {hospitals}")
        seconds = (result.get(name) for name in ("audited", "finished", "seconds"))
        row(str(hospitals), gap, *map(told, seconds), f"{result['megabytes']:.0f}")


def _time_limits():
    header("Hospitals", "Limit (s)", "Returned after (s)", "Gap then")
    for hospitals, limit in ((152, 2), (152, 5), (400, 3), (400, 12), (400, 18)):
        result = measure("milestones", f"city {hospitals}", limit)
        gap = f"{result['gap']:.2%}".replace("inf%", "no plan")
        row(str(hospitals), str(limit), f"{result['seconds']:.1f}", gap)
