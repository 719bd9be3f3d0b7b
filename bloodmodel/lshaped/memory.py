"""What one solve leaves for the next. A scenario's cuts hold for as long as its own data do."""

import hashlib
from dataclasses import dataclass, field

import numpy as np

from bloodmodel.lshaped.progress import Solution
from bloodmodel.lshaped.subproblem import Cut, Subproblem
from bloodmodel.lshaped.two_stage import Recourse, Stage, TwoStageProblem

_MOST_ROUNDS = 80


@dataclass
class Memory:
    subproblems: dict[int, Subproblem] = field(default_factory=dict)
    rounds: list[dict[int, Cut]] = field(default_factory=list)
    last: Solution | None = None
    digests: list[bytes] = field(default_factory=list)

    def keep_valid_for(self, problem: TwoStageProblem) -> None:
        """Renumber what still holds, and forget the rest. Probabilities and first-stage costs do not matter."""
        digests = [_digest(problem.first, problem.scenarios[s]) for s in range(len(problem.scenarios))]
        now_at = {digest: s for s, digest in enumerate(digests)}
        moved = {old: now_at[digest] for old, digest in enumerate(self.digests) if digest in now_at}
        self.subproblems = {moved[s]: kept for s, kept in self.subproblems.items() if s in moved}
        rounds = ({moved[s]: cut for s, cut in cuts.items() if s in moved} for cuts in self.rounds[-_MOST_ROUNDS:])
        self.rounds, self.digests = [cuts for cuts in rounds if cuts], digests
        if self.last and len(self.last.x) != len(problem.first.cost):
            self.last = None


def _digest(first: Stage, recourse: Recourse) -> bytes:
    arrays = [first.integer, first.lower[~first.integer], first.upper[~first.integer]]
    arrays += [
        recourse.cost,
        recourse.lower,
        recourse.upper,
        recourse.integer,
        recourse.row_lower,
        recourse.row_upper,
    ]
    for matrix in (recourse.matrix, recourse.linking):
        arrays += [matrix.indptr, matrix.indices, matrix.data]
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(len(array).to_bytes(8))
        digest.update(np.ascontiguousarray(array).data)
    return digest.digest()
