"""What a fit may use: steps, time and threads."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


class Budget:
    """The safety nets of a search, which normally ends by itself, and its threads.

    ``steps`` bounds the blocks that may be tried. Steps are counted and not timed, so where a fit stops depends
    neither on the machine's load nor on the threads. Only ``seconds`` looks at the ``clock``.
    """

    def __init__(
        self,
        steps: float = math.inf,
        seconds: float = math.inf,
        pool: Executor | None = None,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.timed_out, self._steps = False, steps
        self._deadline, self._pool, self._clock = clock() + seconds, pool, clock

    @property
    def is_late(self) -> bool:
        self.timed_out = self._clock() >= self._deadline
        return self.timed_out

    @property
    def is_spent(self) -> bool:
        return self.is_late or self._steps <= 0

    def count_step(self) -> None:
        """Count one block that was tried."""
        self._steps -= 1

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """``function`` of each item, in order, on all threads. It must not call ``map`` itself."""
        return list(self._pool.map(function, items) if self._pool and len(items) > 1 else map(function, items))
