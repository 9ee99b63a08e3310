"""How many signatures there are: add and drop them for as long as the score rises."""

from collections.abc import Callable

import numpy as np

from bisslb.model.signatures.moves import births, redundancies, weakest_first, without
from bisslb.model.signatures.solver import Mode, Solver

_TRIAL_ROUNDS = (5, 3, 2)
_FINAL_ROUNDS = (20, 15, 5)
_PATIENCE = 3  # so many failed trials of a kind end it
_MOST_CYCLES = 2
_GROWTH = 3  # at first, one signature is added for every three that there are
_REDUNDANT = 0.97  # a signature that a sum of the others imitates to this cosine is no process of its own


class Selection:
    """The search for the best ``mode``. It ends early, with the best so far, once ``is_late``."""

    def __init__(self, solver: Solver, most: int, rng: np.random.Generator, is_late: Callable[[], bool]) -> None:
        self._solver, self._most, self._rng, self._is_late = solver, most, rng, is_late
        catalogue = solver.catalogue
        profile = catalogue.profile[np.newaxis]
        dispersion = catalogue.likeliest_dispersion(catalogue.burdens * profile)
        self.mode = solver.climb(catalogue.burdens, profile, dispersion, (1, 1, 1))

    def run(self) -> Mode:
        while self._try_adding(max(len(self.mode) // _GROWTH, 1)):
            pass
        for _ in range(_MOST_CYCLES):
            self._polish()
            n_dropped, n_added = self._drop_singly(), self._add_singly()
            if not n_dropped + n_added:
                break
        else:
            self._polish()
            self._drop_singly()
        return self.mode

    def _add_singly(self) -> int:
        n_added = n_failed = 0
        while n_failed < _PATIENCE:
            if self._try_adding(1, skipped=n_failed):
                n_added += 1
            else:
                n_failed += 1
        return n_added

    def _drop_singly(self) -> int:
        n_dropped = n_failed = 0
        while n_failed < min(_PATIENCE, len(self.mode)) and len(self.mode) > 1 and not self._is_late():
            weakest = weakest_first(self._solver.catalogue, self.mode)[n_failed]
            if self._keep_if_better(self._fitted(*without(self.mode, weakest), _TRIAL_ROUNDS)):
                n_dropped += 1
            else:
                n_failed += 1
        return n_dropped

    def _try_adding(self, count: int, skipped: int = 0) -> bool:
        """Whether it left more signatures. A trial that only finds better ones is kept too."""
        n_before = len(self.mode)
        if n_before >= self._most or self._is_late():
            return False
        exposures, signatures = births(self._solver.catalogue, self.mode, self._rng)
        new = np.roll(np.arange(len(signatures)), -skipped)[: min(count, self._most - n_before)]
        exposures = np.column_stack([self.mode.exposures, exposures[:, new]])
        self._keep_if_better(self._fitted(exposures, np.vstack([self.mode.signatures, signatures[new]]), _TRIAL_ROUNDS))
        return len(self.mode) > n_before

    def _polish(self) -> None:
        if len(self.mode) > 1 and not self._is_late():
            self.mode = self._fitted(self.mode.exposures, self.mode.signatures, _FINAL_ROUNDS)

    def _keep_if_better(self, trial: Mode) -> bool:
        is_better = trial.score > self.mode.score
        if is_better:
            self.mode = trial
        return is_better

    def _fitted(self, exposures: np.ndarray, signatures: np.ndarray, rounds: tuple[int, ...]) -> Mode:
        """The mode from this start, less any signature that turns out to be redundant."""
        mode = self._solver.climb(exposures, signatures, self.mode.dispersion, rounds)
        while (redundancy := redundancies(mode.signatures)).max() > _REDUNDANT:
            mode = self._solver.climb(*without(mode, int(redundancy.argmax())), mode.dispersion, _TRIAL_ROUNDS)
        return mode
