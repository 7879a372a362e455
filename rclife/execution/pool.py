"""The executor for one machine: this process works, and hires workers once they pay."""

import logging
import pickle
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from rclife.execution.batch import Batch
from rclife.execution.worker import Worker, WorkerLostError
from rclife.probability.problem import Arrays, Item, Subject

# A worker needs about 1.5 s to start, so one is hired for each so many seconds of work.
SECONDS_PER_WORKER = 2.0
_ANSWERS_AHEAD_PER_JOB = 8

logger = logging.getLogger("rclife")


@dataclass(frozen=True, eq=False)
class _Offer:
    batch: Batch
    work: bytes
    items: Sequence[Any]


class Pool:
    """Runs tasks in this process and up to `jobs` - 1 others."""

    def __init__(self, jobs: int, seconds_per_worker: float = SECONDS_PER_WORKER) -> None:
        self._jobs = jobs
        self._seconds_per_worker = seconds_per_worker
        self._seconds_worked = 0.0
        self._workers: list[Worker] = []
        self._threads: list[threading.Thread] = []
        self._offer: _Offer | None = None
        self._closed = False
        self._changed = threading.Condition()

    def map(
        self,
        task: Callable[[Subject, Item], Arrays],
        subject: Subject,
        items: Sequence[Item],
        samples: int = 0,
    ) -> Iterator[Arrays]:
        batch = Batch(len(items), _ANSWERS_AHEAD_PER_JOB * self._jobs)
        offered = False
        try:
            for _ in items:
                while isinstance(step := batch.answer_or_item(), int):
                    if self._workers and batch.untaken and not offered:
                        offered = True
                        self._publish(_Offer(batch, pickle.dumps((task, subject)), items))
                    start = time.perf_counter()
                    batch.finish(step, task(subject, items[step]))
                    # Hiring comes after a task, so that workers find its kernels compiled.
                    if len(items) > 1:
                        # The first may include their loading, and foretells nothing.
                        self._hire(time.perf_counter() - start, batch.untaken if step else 0)
                yield step
        finally:
            batch.close()

    def hire_early(
        self, count: int, warm_up: Callable[[Subject, None], Arrays], subject: Subject
    ) -> None:
        """Start some workers for work that is sure to come. Each imports what `warm_up` needs."""
        self._start(count, pickle.dumps((warm_up, subject)))

    def close(self) -> None:
        """End the workers."""
        with self._changed:
            self._closed = True
            if self._offer:
                self._offer.batch.close()
            self._changed.notify_all()
        for worker in list(self._workers):
            worker.kill()
        for thread in self._threads:
            thread.join()

    def _publish(self, offer: _Offer) -> None:
        with self._changed:
            self._offer = offer
            self._changed.notify_all()

    def _hire(self, seconds: float, untaken: int) -> None:
        self._seconds_worked += seconds
        # Work done so far stands in for the `map` calls to come, which nobody can foresee.
        work = max(self._seconds_worked, seconds * untaken)
        self._start(int(work / self._seconds_per_worker))

    def _start(self, count: int, warm_up: bytes = b"") -> None:
        wanted = min(self._jobs - 1, count)
        # Lost workers are replaced, but not for ever.
        while len(self._workers) < wanted and len(self._threads) < 3 * self._jobs:
            try:
                worker = Worker()
            except OSError as error:
                logger.warning("Cannot start a worker (%s); going on without it.", error.strerror)
                self._jobs = len(self._workers) + 1
                return
            self._workers.append(worker)
            feeder = threading.Thread(target=self._feed, args=(worker, warm_up), daemon=True)
            self._threads.append(feeder)
            feeder.start()

    def _feed(self, worker: Worker, warm_up: bytes) -> None:
        offer = None
        try:
            if warm_up and worker.load(warm_up):
                worker.run(pickle.dumps(None))
            while offer := self._offer_after(offer):
                # An item is taken only once the worker is ready, so nobody waits for its start.
                if offer.batch.untaken and worker.load(offer.work):
                    _work_through(offer, worker)
        except WorkerLostError:
            if not self._closed:
                logger.warning("A worker died; its share of the work is done again.")
        finally:
            self._workers.remove(worker)
            worker.close()

    def _offer_after(self, last: _Offer | None) -> _Offer | None:
        with self._changed:
            self._changed.wait_for(lambda: self._closed or self._offer is not last)
            return None if self._closed else self._offer


def _work_through(offer: _Offer, worker: Worker) -> None:
    while (index := offer.batch.take_for_worker()) is not None:
        answer = None
        try:
            answer = worker.run(pickle.dumps(offer.items[index]))
        finally:
            offer.batch.finish(index, answer)
