"""A real Dask scheduler, and two worker processes, on loopback."""

import json
import subprocess
import sys

import pytest

from bloodmodel import SolverError, solve
from bloodmodel.plan.options import Options
from bloodmodel.plan.solving import Watch, solve_watched
from tests.helpers import random_case
from tests.ui.browser import free_port


@pytest.fixture(scope="module")
def client():
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def resident_scenarios():
    from bloodmodel.lshaped import cluster

    return sorted(s for residents, _ in list(cluster._solves.values()) for s in list(residents.subproblems))


def test_scenarios_stay_on_their_workers_and_give_the_same_plan(client, tehran, tehran_plan):
    seen = []
    watch = Watch(on_progress=lambda _: seen.append(sorted(client.run(resident_scenarios).values())))
    plan = solve_watched(tehran, Options(scheduler=client.scheduler.address), watch=watch)
    assert plan.objective == tehran_plan.objective
    assert seen[0] == seen[-2] == [[0, 2, 4, 6], [1, 3, 5, 7]]
    assert list(client.run(resident_scenarios).values()) == [[], []]


def test_a_worker_that_is_killed_mid_solve_does_not_change_the_optimum(client):
    import os

    import psutil

    victim, killed = psutil.Process(next(iter(client.run(os.getpid).values()))), []

    def kill(progress):
        if progress.iteration >= 2 and not killed:
            victim.kill()
            killed.append(progress.gap)

    case = random_case(14)
    plan = solve_watched(case, Options(0, scheduler=client.scheduler.address), watch=Watch(on_progress=kill))
    assert killed[0] > 0.001
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(solve(case, gap=0).objective, rel=1e-7))


def test_no_scheduler_gives_a_message(monkeypatch):
    monkeypatch.setattr("bloodmodel.lshaped.cluster._CONNECT_SECONDS", 1)
    with pytest.raises(SolverError, match="No Dask scheduler answers"):
        solve(random_case(14), scheduler=f"tcp://127.0.0.1:{free_port()}")


def test_the_command_solves_the_hospital_model_on_the_cluster_from_its_own_process(client):
    command = [sys.executable, "-m", "bloodmodel", "solve", "tehran-hospitals", "--gap", "0.01", "--json"]
    done = subprocess.run([*command, "--scheduler", client.scheduler.address], capture_output=True, check=True)
    result = json.loads(done.stdout)
    assert (result["status"], result["bound"] <= 11_829_485, result["objective"] >= 11_824_665) == (
        "optimal",
        True,
        True,
    )
