"""What a fit may spend: counted work, time and threads."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


class Effort:
    """Counts work, in units of about a nanosecond of one core, and says when to stop.

    Work is reckoned from the sizes of arrays and never measured, so where a fit stops depends neither on the
    machine's load nor on the threads. Only ``seconds`` looks at the ``clock``.
    """

    def __init__(
        self,
        work: float = math.inf,
        seconds: float = math.inf,
        pool: Executor | None = None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.done, self.timed_out = 0.0, False
        self._most, self._deadline, self._pool, self._clock = work, clock() + seconds, pool, clock

    def spend(self, work: float) -> None:
        self.done += work

    @property
    def left(self) -> float:
        return max(self._most - self.done, 0.0)

    @property
    def is_late(self) -> bool:
        late = self._clock() >= self._deadline
        self.timed_out |= late
        return late

    @property
    def is_spent(self) -> bool:
        return self.is_late or not self.left

    @contextmanager
    def share(self, fraction: float) -> Iterator[None]:
        """For the length of the block, allow only this fraction of the work and of the time that are left."""
        most, deadline, now = self._most, self._deadline, self._clock()
        self._most, self._deadline = self.done + fraction * self.left, now + fraction * (deadline - now)
        try:
            yield
        finally:
            self._most, self._deadline = most, deadline

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """``function`` of each item, in order, on all threads. It must neither spend nor map."""
        return list(self._pool.map(function, items) if self._pool and len(items) > 1 else map(function, items))
