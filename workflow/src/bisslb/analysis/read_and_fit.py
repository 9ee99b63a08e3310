"""From a file to a fitted model. Nothing here draws, so that a change to a report makes the workflow refit nothing."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import threadpool_limits

from bisslb.analysis.folder.record import describe_file, describe_input, noting_warnings, versions
from bisslb.analysis.folder.stored import StoredFit
from bisslb.analysis.known.row_facts import BatchColumns, Column, as_titles, read_with_batches
from bisslb.analysis.progress import announce, compiling_announced
from bisslb.analysis.refits.refitting import as_data, check_refits
from bisslb.analysis.refits.shuffles import check_can_shuffle, default_shuffles, fit_shuffles
from bisslb.analysis.refits.stability import SHARE, measure_stability
from bisslb.base import BiclusterEstimator
from bisslb.batches import batch_doubts, batch_names
from bisslb.errors import InputError
from bisslb.fitting import build_estimator, fit_estimator, takes_batches
from bisslb.io.parts import MAKE_ONES, option
from bisslb.matrix import BinaryMatrix
from bisslb.registry import METHODS, method_key

_MUCH_FOUND = 20  # biclusters


class FileFit:
    """The steps of a fit, apart, so that a caller can find every mistake before the slow one. See ``fit_file``."""

    def __init__(
        self,
        *,
        method: str,
        params: Mapping[str, Any] | None,
        stability: int,
        seed: int,
        n_jobs: int,
        implementation: str,
        original_options: Mapping[str, Any] | None,
        progress: bool = False,
        shuffles: int | None = None,
    ) -> None:
        self._label = METHODS[method_key(method)].label
        self.estimator = build_estimator(
            method,
            params,
            seed=seed,
            n_jobs=n_jobs,
            progress=progress,
            implementation=implementation,
            original_options=original_options,
        )
        try:
            self.estimator._validate_params()
        except (TypeError, ValueError) as error:
            raise InputError(str(error)) from error
        check_refits("stability", stability)
        check_refits("shuffles", shuffles or 0)
        self._n_shuffles = shuffles
        self._batch: list[list[str]] | None = None
        self._n_refits, self._seed, self._n_jobs = stability, seed, n_jobs
        self._implementation, self._progress = implementation, progress
        self._record: dict[str, Any] = {}
        self._warnings: list[str] = []

    def read(
        self,
        source: Path,
        options: Mapping[str, Any],
        batch_column: BatchColumns = None,
        sheet: Path | None = None,
        name_column: Column = None,
        encoding: str | None = None,
    ) -> BinaryMatrix:
        """A ``batch_column`` is in the sample ``sheet`` if that has it, and otherwise in ``source``."""
        titles = as_titles(batch_column)
        if titles and not takes_batches(self.estimator):
            raise InputError(f"{self._label} cannot allow for batches; {option('batch_column')} needs BiSSLB-Search")
        takes = self.estimator.takes_kinds
        if takes not in (None, "any") and any(options.get(name) is not None for name in MAKE_ONES):
            raise InputError(f"{self._label} needs the counts themselves, and no option that makes them 0 and 1")
        # The reader must keep the values that the method is to see.
        if kinds := self.estimator.get_params().get("kinds") or (takes != "any" and takes):
            options = {"kinds": kinds, **options} if options.keys().isdisjoint(MAKE_ONES) else options
        if options.get("kinds") not in (None, "binary"):
            if not takes:
                raise InputError(f"{self._label} takes only 0 and 1; {option('kinds')} is for BiSSLB and its search")
            check_can_shuffle(self.estimator, self._n_shuffles)
        announce(self._progress, f"Reading {source}")
        with noting_warnings(self._warnings):
            encoding = encoding or code_page(options)
            matrix, self._batch, own = read_with_batches(source, options, titles, sheet, name_column, encoding)
        if matrix.column_labels and not options.get("transpose"):
            matrix.notes.append(
                f"The labels are of the columns, not the rows; to make those the rows, set {option('transpose', True)}."
            )
        self._record = {"input": describe_input(source, matrix), "read_options": dict(options)}
        if titles:
            batches = batch_names(self._batch, None, matrix.shape[0])
            for doubt in batch_doubts(batches):
                warnings.warn(doubt, stacklevel=2)  # the fit has them too, but it may take long to say so
            self._record["batch"] = {
                "columns": titles,
                "in_own_file": own,
                "sheet": describe_file(sheet) if sheet and own != titles else None,
                "name_column": name_column,
                "count": len(set(batches)),
            }
        return matrix

    def fit(self, matrix: BinaryMatrix) -> StoredFit:
        label, cells, stability = self._label, as_data(matrix), None
        announce(self._progress, f"Fitting {label} to {matrix.shape[0]:,} x {matrix.shape[1]:,} cells")
        with (
            compiling_announced(self._progress),
            threadpool_limits(self._n_jobs if self._n_jobs > 0 else None),
            noting_warnings(self._warnings) as caught,
        ):
            model, seconds, n_filled = fit_estimator(self.estimator, matrix, self._batch)
        # A method that cannot leave out missing cells was given the bare matrix.
        model.row_names_, model.column_names_, model.coding_ = matrix.row_names, matrix.column_names, matrix.coding
        if n_filled:
            self._warnings.append(f"{label} cannot leave out missing cells, so it was given 0 for {n_filled:,} of them")
        already_told = any(issubclass(warning.category, ConvergenceWarning) for warning in caught)
        if (limit := _limit_reached(model)) and not (model.status_ == "iteration_cap" and already_told):
            self._warnings.append(f"{label} {limit}")
        record = self._record | {
            "method": label,
            "implementation": self._implementation,
            "params": model.get_params(deep=False),
            "seed": self._seed,
            "threads": self._n_jobs,
            "status": model.status_,
            "n_biclusters": model.n_biclusters_,
            "n_filled": n_filled,
            "seconds": round(seconds, 3),
            "scores": [],
            "warnings": self._warnings,
            "versions": versions(),
        }
        if self._n_refits:
            stability = measure_stability(
                model, cells, self._n_refits, seed=self._seed, n_jobs=self._n_jobs, progress=self._progress
            )
            record["stability"] = {"refits": self._n_refits, "share": SHARE}
        n_shuffles = default_shuffles(model, cells) if self._n_shuffles is None else self._n_shuffles
        if n_shuffles:
            record["shuffles"] = fit_shuffles(
                model, cells, n_shuffles, seed=self._seed, n_jobs=self._n_jobs, progress=self._progress
            )
        return StoredFit(model, matrix, record, stability=stability)


def code_page(read_options: Mapping[str, Any]) -> str | None:
    """The matrix's encoding, if that is not Unicode: its labels are then likely to be in the same."""
    encoding = str(read_options.get("encoding") or "")
    return encoding if encoding and not encoding.lower().startswith("utf") else None


def _limit_reached(model: BiclusterEstimator) -> str | None:
    """More effort adds detail, so it is advised only for a search that was stopped before it had found much."""
    match model.status_, model.get_params().get("effort"):
        case "ok", _:
            return None
        case "size_cap", _:
            return "stopped at its limit on the number of biclusters; there may be more, so raise max_biclusters"
        case "time_limit", _:
            return "stopped at its time limit; the result is incomplete, and may differ from run to run"
        case "iteration_cap", None:
            return "stopped at its limit on iterations before it converged"
        case "iteration_cap", effort:
            advice = (
                f"stopped at its bound on work; there may be more, so raise effort, as in --set effort={4 * effort:g}"
            )
            return advice if model.n_biclusters_ < _MUCH_FOUND else None
    return f"ended with the status {model.status_}"
