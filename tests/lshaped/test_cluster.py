"""`dask scheduler` and `dask worker` on loopback, as the docs start them. No test opens a default client."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from bloodmodel import SolverError, solve
from bloodmodel.plan.options import Options
from bloodmodel.plan.solving import Watch, solve_watched
from tests.helpers import CASES, ROOT, check_case, random_case
from tests.ui.browser import free_port


def installed(name):
    return str(Path(sys.executable).with_name(name))


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.address = f"tcp://127.0.0.1:{(port := free_port())}"
        self.scheduler = self._start("scheduler", "--port", str(port))

    def _start(self, *arguments, environment=None):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        process = subprocess.Popen(
            [installed("dask"), *arguments, *local], cwd=self.folder, env=environment, stderr=subprocess.DEVNULL
        )
        self.processes.append(process)
        return process

    def add_worker(self, environment=None):
        """With no nanny, so that this process is the worker itself."""
        return self._start("worker", self.address, "--nthreads", "1", "--no-nanny", environment=environment)

    def residents(self):
        def scenarios():
            from bloodmodel.lshaped.cluster_worker import tenants

            return sorted(s for tenant in list(tenants.values()) for s in list(tenant.residents.subproblems))

        return sorted(self.client.run(scenarios).values())

    def command(self, *arguments):
        command = [installed("bloodmodel"), "solve", *arguments, "--scheduler", self.address]
        return subprocess.run(command, capture_output=True, text=True, cwd=self.folder)


@contextmanager
def started(folder, *environments):
    from distributed import Client

    cluster = Cluster(folder)
    try:
        cluster.workers = [cluster.add_worker(environment) for environment in environments]
        with Client(cluster.address, timeout=120, set_as_default=False) as cluster.client:
            cluster.client.wait_for_workers(len(environments), timeout=120)
            yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with started(tmp_path_factory.mktemp("cluster"), None, None) as running:
        yield running


def test_scenarios_stay_on_their_workers_and_give_the_same_plan(cluster):
    case, seen = check_case("town"), []
    watch = Watch(on_progress=lambda _: seen.append(cluster.residents()))
    plan = solve_watched(case, Options(0.01, scheduler=cluster.address), watch=watch)
    assert plan.objective == solve(case, gap=0.01).objective
    assert seen[1] == seen[-2] == [[0, 2], [1]]
    assert cluster.residents() == [[], []]


def test_the_problem_goes_to_each_worker_once_though_dask_drops_spare_copies(cluster):
    def times_fetched(dask_worker):
        keys = [key for transfer in dask_worker.transfer_incoming_log for key in transfer["keys"]]
        return sum(str(key).startswith("TwoStageProblem") for key in keys)

    rounds = []

    def drop_spare_copies(progress):
        cluster.client.amm.run_once()  # which the scheduler does by itself every two seconds
        rounds.append(progress.iteration)

    before = sum(cluster.client.run(times_fetched).values())
    solve_watched(check_case("town"), Options(0.01, scheduler=cluster.address), watch=Watch(drop_spare_copies))
    assert len(set(rounds)) > 2
    assert sum(cluster.client.run(times_fetched).values()) - before == 1  # the client gave it to the other worker


@pytest.mark.long
def test_workers_that_have_let_the_problem_go_get_it_again(cluster):
    def forget_all():
        from bloodmodel.lshaped.cluster_worker import forget, tenants

        for name in list(tenants):
            forget(name)

    emptied = []

    def empty_once(progress):
        if progress.iteration >= 2 and not emptied:
            cluster.client.run(forget_all)
            emptied.append(cluster.residents())

    case = random_case(14)
    plan = solve_watched(case, Options(0, scheduler=cluster.address), watch=Watch(empty_once))
    assert emptied == [[[], []]]
    assert plan.objective == pytest.approx(solve(case, gap=0).objective, rel=1e-7)


def test_the_installed_command_solves_the_hospital_model_from_its_own_process(cluster):
    done = cluster.command(str(CASES / "town-hospitals"), "--gap", "0.01", "--json")
    result = json.loads(done.stdout)
    assert (done.returncode, result["status"]) == (0, "optimal")
    assert result["bound"] <= 640_856.2086 and result["objective"] >= 640_856.2084


@pytest.mark.long
def test_the_scenarios_of_a_client_that_dies_expire(cluster):
    script = (
        "import sys, bloodmodel, bloodmodel.lshaped.cluster as cluster, bloodmodel.plan.solving as solving\n"
        "cluster._LEASE_SECONDS = 3\n"
        "def hang(progress):\n"
        "    if progress.iteration: print(flush=True), sys.stdin.read()\n"
        "options = solving.Options(scheduler=sys.argv[1])\n"
        "solving.solve_watched(bloodmodel.load(), options, watch=solving.Watch(hang))"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, cluster.address], cwd=ROOT, **pipes) as client:
        try:
            client.stdout.readline()
            assert cluster.residents() == [[0, 2, 4, 6], [1, 3, 5, 7]]
        finally:
            client.kill()
    deadline = time.monotonic() + 120
    while any(cluster.residents()) and time.monotonic() < deadline:
        time.sleep(0.2)
    assert cluster.residents() == [[], []]


def test_a_worker_that_is_killed_mid_solve_does_not_change_the_optimum(cluster):
    killed = []

    def kill(progress):
        if progress.iteration >= 2 and not killed:
            cluster.workers[0].kill()
            killed.append(progress.gap)

    case = random_case(14)
    plan = solve_watched(case, Options(0, scheduler=cluster.address), watch=Watch(on_progress=kill))
    assert killed[0] > 0.001
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(solve(case, gap=0).objective, rel=1e-7))


def test_no_scheduler_gives_a_message(monkeypatch):
    monkeypatch.setattr("bloodmodel.lshaped.cluster._CONNECT_SECONDS", 1)
    with pytest.raises(SolverError, match="No Dask scheduler answers"):
        solve(random_case(14), scheduler=f"tcp://127.0.0.1:{free_port()}")


@pytest.mark.long
def test_a_scheduler_that_is_lost_mid_solve_gives_a_message(tmp_path):
    with started(tmp_path, None) as cluster:
        watch = Watch(on_progress=lambda progress: progress.iteration >= 2 and cluster.scheduler.kill())
        with pytest.raises(SolverError, match=r"scheduler at tcp://127\.0\.0\.1:\d+ is gone"):
            solve_watched(random_case(14), Options(0, scheduler=cluster.address), watch=watch)


@pytest.mark.long
def test_a_worker_without_the_package_is_named(tmp_path):
    (hiding := tmp_path / "site").mkdir()
    (hiding / "sitecustomize.py").write_text("import sys\nsys.modules['bloodmodel'] = None\n")
    with started(tmp_path, os.environ | {"PYTHONPATH": str(hiding)}) as cluster:
        done = cluster.command(str(CASES / "town"))
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "The Dask worker tcp://127.0.0.1" in done.stderr
    assert "cannot run bloodmodel" in done.stderr
