"""Textbook and library problems, as matrices for the engine."""

import re

import numpy as np
from scipy import sparse

from bloodmodel.lshaped.two_stage import Recourse, Stage, TwoStageProblem

INF = np.inf


def stage(kind, cost, upper, integer, matrix, row_lower, row_upper, **more):
    cost, matrix = np.array(cost, float), sparse.csr_array(np.array(matrix, float).reshape(-1, len(cost)))

    def filled(values, length, dtype=float):
        return np.broadcast_to(values, length).astype(dtype)

    columns = (np.zeros(len(cost)), filled(upper, len(cost)), filled(integer, len(cost), bool))
    rows = (filled(bound, matrix.shape[0]) for bound in (row_lower, row_upper))
    return kind(cost, *columns, matrix, *rows, **{k: sparse.csr_array(np.array(v, float)) for k, v in more.items()})


def farmer():
    """Birge and Louveaux: acres of wheat, corn and beets; then buy or sell grain, and sell beets at two prices."""
    first = stage(Stage, [150, 230, 260], 500, False, [1, 1, 1], -INF, 500)
    trade = [[1, 0, -1, 0, 0, 0], [0, 1, 0, -1, 0, 0], [0, 0, 0, 0, -1, -1]]
    prices, most = [238, 210, -170, -150, -36, -10], [INF, INF, INF, INF, 6000, INF]
    scenarios = [
        stage(Recourse, prices, most, False, trade, [200, 240, 0], INF, linking=weather * np.diag([2.5, 3, 20]))
        for weather in (0.8, 1, 1.2)
    ]
    return TwoStageProblem(first, scenarios, np.full(3, 1 / 3))


def sslp(folder):
    def numbers(text, name):
        return np.array(re.search(rf"param {name}\b[^=]*=([^;]*);", text)[1].split(), float)

    scenarios = []
    for file in sorted(folder.glob("*.dat")):
        text = file.read_text()
        fixed, present = (numbers(text, name)[1::2] for name in ("FixedCost", "ClientPresent"))
        servers, clients = len(fixed), len(present)
        revenue, demand = (numbers(text, name).reshape(clients, -1)[:, 1:] for name in ("Revenue", "Demand"))
        load = np.hstack([*(np.diag(row) for row in demand), -np.eye(servers)])
        served = np.hstack([np.kron(np.eye(clients), np.ones(servers)), np.zeros((clients, servers))])
        is_assignment = np.arange(load.shape[1]) < revenue.size
        scenarios.append(
            stage(
                *(Recourse, np.r_[-revenue.ravel(), np.full(servers, 1000)], np.where(is_assignment, 1, INF)),
                *(is_assignment, np.vstack([load, served]), np.r_[np.full(servers, -INF), present]),
                np.r_[np.zeros(servers), present],
                linking=-numbers(text, "Capacity")[0] * np.eye(servers + clients, servers),
            )
        )
    first = stage(Stage, fixed, 1, True, [], 0, 0)
    return TwoStageProblem(first, scenarios, np.full(len(scenarios), 1 / len(scenarios)))


def facility_location(file):
    figures = np.array(file.read_text().split(), float)
    sites, customers = figures[:2].astype(int)
    capacity, fixed = figures[2 : 2 + 2 * sites].reshape(-1, 2).T
    rows = figures[2 + 2 * sites :].reshape(customers, -1)
    demand, costs = rows[:, 0], rows[:, 1:]
    matrix = np.vstack([np.kron(demand, np.eye(sites)), np.kron(np.eye(customers), np.ones(sites))])
    recourse = stage(
        *(Recourse, costs.ravel(), 1, False, matrix),
        *(np.r_[np.full(sites, -INF), np.ones(customers)], np.r_[np.zeros(sites), np.ones(customers)]),
        linking=np.vstack([-np.diag(capacity), np.zeros((customers, sites))]),
    )
    return TwoStageProblem(stage(Stage, fixed, 1, True, [], 0, 0), [recourse], np.ones(1))
