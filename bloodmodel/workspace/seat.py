"""One workshop's seat at the pool. It has one job at a time, so nobody can fill the queue."""

from bloodmodel.workspace.jobs import Call, Job
from bloodmodel.workspace.pool import Pool


class Seat:
    def __init__(self, pool: Pool) -> None:
        self.pool = pool
        self._latest: Job | None = None

    @property
    def job(self) -> Job | None:
        job = self._latest
        return job if job and not job.has_ended.is_set() else None

    @property
    def is_busy(self) -> bool:
        return (job := self.job) is not None and not job.is_aside

    @property
    def place(self) -> int | None:
        """In the queue, if its job is waiting."""
        return self.pool.place(job) if (job := self.job) else None

    def start(self, job: Job, call: Call, afresh: bool = False) -> None:
        """It takes the place of the job before. That one leaves last, so that work which they share goes on."""
        earlier, self._latest = self.job, job
        if earlier:
            earlier.superseded = True
        self.pool.submit(job, call, afresh)
        if earlier:
            self.pool.cancel(earlier)

    def cancel(self) -> None:
        if job := self.job:
            self.pool.cancel(job)
