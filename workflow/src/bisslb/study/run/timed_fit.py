"""One timed fit, from a method's slice of the config."""

import math
import signal
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from sklearn.base import clone

from bisslb.base import BiclusterEstimator
from bisslb.biclusters import Biclusters
from bisslb.errors import NotApplicableError
from bisslb.fitting import build_estimator, fit_estimator
from bisslb.registry import METHODS
from bisslb.study.run.compiling import CompilerWatch, watched_compiler
from bisslb.study.run.records import note_versions

_TICK_SECONDS = 0.1


class _TimeIsUp(BaseException):
    """Not an Exception, so that a method's own handlers let it pass."""


def original_options(fit: Mapping[str, Any]) -> dict[str, Any]:
    """The settings of ``fit`` that are meant for the bridge to the original programs."""
    return {name: fit[name] for name in ("time_limit", "source_dir") if fit[name] is not None}


def timed_params(fit: Mapping[str, Any]) -> dict[str, Any]:
    """The estimator's arguments, with the time limit among them if it can stop itself and return its best so far."""
    if fit["time_limit"] is None or "time_limit" not in METHODS[fit["method"]].build().get_params():
        return dict(fit["params"])
    return fit["params"] | {"time_limit": min(fit["time_limit"], fit["params"].get("time_limit") or math.inf)}


def run_fit(fit: Mapping[str, Any], values: Any, seed: int, n_jobs: int = 1) -> tuple[BiclusterEstimator, dict]:
    """The fitted estimator, and its n_biclusters, seconds (without compiling), status and n_filled.

    A fit that has to be stopped at its time limit has no biclusters and the status "time_limit". Nor has one of a
    method that is not made for the matrix, whose status is "not_applicable".
    """
    model = build_estimator(
        fit["method"],
        timed_params(fit),
        seed=seed,
        n_jobs=n_jobs,
        implementation=fit["implementation"],
        original_options=original_options(fit),
    )
    limit = None if "time_limit" in model.get_params(deep=False) else fit["time_limit"]
    n_filled, start = 0, time.monotonic()
    with watched_compiler() as compiler:
        try:
            if model.takes_kinds != "any" and set(getattr(values, "kinds", ())) - {"binary", model.takes_kinds}:
                raise NotApplicableError("it does not take these kinds of column")
            with _time_limit(limit, compiler):
                n_filled = fit_estimator(model, values).n_filled
        except (_TimeIsUp, NotApplicableError) as stop:
            model = clone(model)
            model.rows_, model.columns_ = Biclusters.from_indices([], values.shape)
            model.n_biclusters_, model.status_ = 0, "time_limit" if isinstance(stop, _TimeIsUp) else "not_applicable"
    seconds = time.monotonic() - start - compiler.seconds
    note_versions(getattr(model, "r_versions_", {}))
    outcome = {"n_biclusters": model.n_biclusters_, "seconds": seconds, "status": model.status_, "n_filled": n_filled}
    return model, outcome


@contextmanager
def _time_limit(seconds: float | None, compiler: CompilerWatch) -> Iterator[None]:
    """Stop the block once it has run for ``seconds``. A compiled kernel is only stopped when it returns."""
    if seconds is None:
        yield
        return
    deadline = time.monotonic() + seconds
    interrupted = False

    def check(*_: Any) -> None:
        nonlocal interrupted
        if not (interrupted or compiler.busy) and time.monotonic() - compiler.seconds >= deadline:
            interrupted = True
            raise _TimeIsUp

    previous = signal.signal(signal.SIGALRM, check)
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds, _TICK_SECONDS)
        yield
    except SystemError:  # what numba makes of an exception raised while it hands back a kernel's result
        if not interrupted:
            raise
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    if interrupted:
        raise _TimeIsUp
    check()
