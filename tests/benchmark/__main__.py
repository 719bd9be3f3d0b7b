"""The benchmark: python -m tests.benchmark [PART ...]. It prints the tables of docs/benchmark.md."""

import importlib.util
import shutil
import sys
import tempfile
from statistics import geometric_mean, median

from tests.benchmark.real_size import real_size
from tests.benchmark.report import header, measure, row
from tests.benchmark.room import room
from tests.benchmark.tail import tail

_CAP = 25


def timed(result):
    unproven = f" (gap {result['gap']:.2%})".replace("gap inf%", "no plan") if result["gap"] > 0.001 else ""
    return f"{result['seconds']:.2f}{unproven}"


def workshop():
    header("Case", "L-shaped (s)", "Plain (s)", "Tight (s)", "Speed-up", "First plan (s)", "Its excess")
    speed_ups, firsts = [], []
    for case in ["tehran", *(f"edit {seed}" for seed in range(1, 13))]:
        ours, tight = measure("l-shaped", case), measure("tight", case, 60)
        plain = measure("plain", case, tight["seconds"] + 1)  # only the faster of the two counts
        assert ours["bound"] <= min(tight["objective"], plain["objective"]) * (1 + 1e-9), case
        peer = min(result["seconds"] for result in (tight, plain))
        speed_ups.append(peer / ours["seconds"])
        firsts.append(ours["first"] / peer)
        row(
            case,
            *map(timed, (ours, plain, tight)),
            f"{speed_ups[-1]:.1f}",
            f"{ours['first']:.2f}",
            f"{ours['first_excess']:.1%}",
        )
    print(f"\nSpeed-up: geometric mean {geometric_mean(speed_ups):.1f}, least {min(speed_ups):.1f}.")
    print(f"First plan: at most {max(firsts):.1%} of the peer's time.")


def hospitals():
    header("Case", "L-shaped (s)", "Peak memory (MB)", f"HiGHS, stopped at {_CAP} times that (s)", "Speed-up")
    speed_ups = []
    for case in ["tehran-hospitals", *(f"hospitals {seed}" for seed in range(1, 11))]:
        ours = measure("l-shaped", case)
        peer = measure("tight", case, _CAP * ours["seconds"])
        assert ours["bound"] <= peer["objective"] * (1 + 1e-9), case
        speed_ups.append(min(peer["seconds"] / ours["seconds"], _CAP))
        capped = "over " * (peer["gap"] > 0.001)
        row(case, timed(ours), f"{ours['megabytes']:.0f}", timed(peer), f"{capped}{speed_ups[-1]:.1f}")
    print(f"\nSpeed-up: geometric mean at least {geometric_mean(speed_ups):.1f}, least {min(speed_ups):.1f}.")


def re_solve():
    header("Edit to Tehran", "Cold (s)", "Warm (s)")
    for name, (cold, warm) in measure("re-solves", "tehran")["times"].items():
        row(name, f"{cold:.2f}", f"{warm:.2f}")


def screen():
    """From the click on Solve until the browser has drawn a frame with the new plan's map."""
    if not shutil.which("chromium"):
        print("\nNo Chromium on the PATH: the screen is not measured.")
        return
    from tests.ui.browser import Planner, chromium, server

    clock = """async () => {
        const shown = () => document.querySelector('[data-testid=stMain]').innerText;
        const frame = () => new Promise(requestAnimationFrame);
        const map = () => document.querySelector('[data-testid=stDeckGlJsonChart]');
        const isMapFresh = () => map().closest('[data-stale=false]');
        const started = performance.now();
        document.querySelector('.st-key-solve button').click();
        const secondsUntil = async isThere => {
            while (!(isThere() && isMapFresh())) await frame();
            await frame();
            await frame();
            return (performance.now() - started) / 1000;
        };
        const isNew = () => !shown().includes('Out of date');
        return Promise.all([isNew, () => isNew() && shown().includes('Optimal to within')].map(secondsUntil));
    }"""
    header("Click on Solve to", "Median (s)", "Range (s)")
    with (
        tempfile.TemporaryDirectory() as folder,
        server(folder, command=(sys.executable, "-m", "bloodmodel", "app", "tehran")) as app,
        chromium() as browser,
    ):
        planner, times = Planner(browser, app.url), []
        planner.wait_for_plan()
        planner.press("Main costs")
        for label, value in (
            ("Pre-stock", 160),
            ("Collection", 30),
            ("Pre-stock", 140),
            ("Blood from", 330),
            ("Pre-stock", 100),
        ):
            planner.enter(label, value)
            planner.page.wait_for_timeout(1500)
            times.append(planner.page.evaluate(clock))
            planner.wait_for_plan()
    for name, seconds in zip(
        ("First plan on the map", "Proven plan on the map"), zip(*times, strict=True), strict=True
    ):
        row(name, f"{median(seconds):.2f}", f"{min(seconds):.2f} to {max(seconds):.2f}")


def scale():
    header("Case", "Method", "Seconds", "Gap", "First plan (s)", "Peak memory (MB)")

    def line(case, method, limit):
        result = measure(method, case, limit)
        gap, first = (
            f"{result['gap']:.3%}".replace("inf%", "no plan"),
            f"{result['first']:.1f}" if "first" in result else "",
        )
        row(case, method, f"{result['seconds']:.1f}", gap, first, f"{result['megabytes']:.0f}")
        return result

    cap = 11 * line("tehran-200", "l-shaped", 600)["seconds"]
    for peer in ("plain", "tight"):
        line("tehran-200", peer, cap)
    for count in (200, 2000):
        line(f"scenarios {count}", "l-shaped", 600)


def time_limit():
    header("Case", "Limit (s)", "Returned after (s)")
    many = [("tehran-200", 5), ("scenarios 2000", 1), ("scenarios 2000", 40)]
    for case, limit in [("tehran", 0.3), *many, ("districts 220", 1), ("districts 220", 10)]:
        row(case, f"{limit:g}", timed(measure("l-shaped", case, limit)))


def peers():
    header("Tehran by", "Seconds", "Cost reported")
    for method in ["l-shaped", "single-cut"] + ["mpi-sppy"] * bool(importlib.util.find_spec("mpisppy")):
        result = measure(method, "tehran")
        row(method, f"{result['seconds']:.2f}", f"{result['objective']:,.0f}")


PARTS = {
    part.__name__.replace("_", "-"): part
    for part in (workshop, hospitals, real_size, tail, re_solve, screen, room, scale, time_limit, peers)
}

if __name__ == "__main__":
    if set(sys.argv[1:]) - PARTS.keys():
        sys.exit(f"The parts are: {', '.join(PARTS)}")
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
