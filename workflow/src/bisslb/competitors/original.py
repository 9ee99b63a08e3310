"""Any of the paper's methods, run by its authors' own R program."""

import os
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from scipy.special import expit
from sklearn.utils.metaestimators import available_if
from sklearn.utils.validation import check_is_fitted

from bisslb.base import BiclusterEstimator
from bisslb.biclusters import Biclusters
from bisslb.competitors._r_process import run_program
from bisslb.competitors._r_programs import PROGRAMS, Program
from bisslb.constraints import Interval
from bisslb.errors import InputError, MissingDependencyError
from bisslb.model.membership import biclusters_from, strongest_first
from bisslb.registry import METHODS, method_key
from bisslb.structure import Structure
from bisslb.validation import Cells


class Original(BiclusterEstimator):
    """Runs an original program through ``Rscript`` and returns its result as any other estimator would.

    Parameters
    ----------
    method : {"bisslb", "bibit", "bibit2", "bimax", "ibbig", "gbc"}
    params : dict or None
        Settings under the names of this package's estimator for the method.
    time_limit : float or None
        Seconds after which R and all that it started are ended. The fit then has no biclusters and
        ``status_ == "time_limit"``.
    source_dir : path or None
        For GBC, which is not a package: the folder that holds ``GBC_EM.R``.

    Attributes
    ----------
    arguments_ : dict
        What the program was given, under its own names.
    r_versions_ : dict
        The versions of R, under "R", and of each package that it loaded, as under "r-biclust".
    A_, B_, mu_, factor_index_ (BiSSLB); W_, Z_, m_ (GBC); module_scores_ (iBBiG)
        As in this package's estimators; absent if time ran out.

    Notes
    -----
    Every program gets a dense matrix, and none heeds ``update_order``, ``dtype`` or ``verbose``. Nor does
    ``random_state`` change a result: iBBiG seeds itself from the clock, and GBC has a fixed seed.

    BiSSLB runs as ``BiSSLB_ladder``. ``spike="auto"`` is the paper's ladder, and the result is the last rung's,
    whatever its BIC. ``learning_rate``, ``max_iter`` and ``tol`` are passed only if they differ from our defaults, and
    ``max_iter`` is multiplied by the number of rungs. ``min_size`` and ``min_strength`` filter the result.

    For BiBit and BiBit2, ``max_biclusters`` cuts the finished list. Their Java has a fixed heap of 1000 MB, and the
    fit fails if it dies. For iBBiG, ``min_columns`` and ``min_score`` filter the result.

    GBC runs as ``GBC_EM`` without a network, and needs a ``max_biclusters`` from 2 to min(I, J). It does not report
    reaching ``max_iter``, so its status stays "ok".
    """

    _parameter_constraints: ClassVar[dict[str, Any]] = {
        "method": [str],
        "params": [Mapping, None],
        "time_limit": [Interval(Real, 0, None, closed="neither"), None],
        "source_dir": [str, os.PathLike, None],
    }

    def __init__(
        self,
        method: str,
        params: Mapping[str, Any] | None = None,
        *,
        time_limit: float | None = 4 * 3600,
        source_dir: str | os.PathLike[str] | None = None,
    ) -> None:
        self.method = method
        self.params = params
        self.time_limit = time_limit
        self.source_dir = source_dir

    def cell_scores(self) -> np.ndarray:
        """The I × J fitted logits of BiSSLB and GBC; for the others, 1 inside any bicluster."""
        check_is_fitted(self, "rows_")
        if hasattr(self, "A_"):
            return self.mu_[:, None] + self.A_ @ self.B_.T
        if hasattr(self, "W_"):
            return self.m_[:, None] + self.W_ @ self.Z_
        return super().cell_scores()

    @available_if(lambda self: hasattr(self, "A_") or hasattr(self, "W_"))
    def predict_proba(self) -> np.ndarray:
        """The I × J fitted probabilities of a one, after a fit of BiSSLB or GBC."""
        return expit(self.cell_scores())

    def _fit(self, cells: Cells) -> Biclusters:
        for name in ("A_", "B_", "mu_", "factor_index_", "W_", "Z_", "m_", "module_scores_"):
            if hasattr(self, name):  # from an earlier fit
                delattr(self, name)
        key = method_key(self.method)
        if key not in PROGRAMS:
            raise InputError(f"{METHODS[key].label} has no original program")
        program, native = PROGRAMS[key], METHODS[key].build(self.params)
        native._validate_params()
        settings, defaults = native.get_params(), METHODS[key].build().get_params()
        for name in program.unsupported:
            if not isinstance(settings[name], type(defaults[name])) or settings[name] != defaults[name]:
                raise InputError(f"the original {program.name} cannot follow the setting {name}; leave it out")
        self.arguments_ = program.arguments(settings, defaults, cells.shape)
        parts, self.r_versions_ = run_program(
            program.name,
            cells.ones,
            self.arguments_,
            time_limit=self.time_limit,
            source_dir=self._gbc_folder(program) if key == "gbc" else None,
            how_to_install=program.how_to_install,
            closing_line=program.closing_line,
        )
        if parts is None:
            self.status_ = "time_limit"
            return Biclusters.from_indices([], cells.shape)
        read = {"bisslb": self._read_bisslb, "gbc": self._read_gbc, "ibbig": self._read_ibbig}.get(key, self._read_list)
        if not all(np.isfinite(part).all() for part in parts.values()):
            raise RuntimeError(f"the original {program.name} diverged: its result is not finite")
        biclusters = read(parts, settings)
        if biclusters.shape != cells.shape:
            raise RuntimeError(f"the original {program.name} answered for shape {biclusters.shape}, not {cells.shape}")
        return biclusters

    def structure(self) -> Structure:
        """With signs, if the program is a factor model and gave its factors."""
        structure = super().structure()
        if "A_" in vars(self):
            structure.ranked = True
            return structure.with_signs(self.A_.T[self.factor_index_], self.B_.T[self.factor_index_])
        return structure.with_signs(self.W_.T, self.Z_) if "W_" in vars(self) else structure

    def _gbc_folder(self, program: Program) -> Path:
        if self.source_dir is None:
            raise MissingDependencyError(f"the original GBC needs its scripts: {program.how_to_install}")
        folder = Path(self.source_dir).expanduser().resolve()
        if not (folder / "GBC_EM.R").is_file():
            raise MissingDependencyError(f"{folder} has no GBC_EM.R: {program.how_to_install}")
        return folder

    def _read_list(self, parts: Mapping[str, np.ndarray], _settings: Mapping[str, Any]) -> Biclusters:
        cap = self.arguments_["limit"] - 1
        if parts["rows"].shape[1] > cap:
            self.status_ = "size_cap"
        return Biclusters(parts["rows"].T[:cap], parts["columns"].T[:cap])

    def _read_ibbig(self, parts: Mapping[str, np.ndarray], settings: Mapping[str, Any]) -> Biclusters:
        rows, columns, scores = parts["rows"].T, parts["columns"].T, parts["scores"].ravel()
        keep = rows.any(axis=1) & (columns.sum(axis=1) >= settings["min_columns"]) & (scores >= settings["min_score"])
        self.module_scores_ = scores[keep]
        return Biclusters(rows[keep], columns[keep])

    def _read_gbc(self, parts: Mapping[str, np.ndarray], settings: Mapping[str, Any]) -> Biclusters:
        alive = parts["W"].any(axis=0) & parts["Z"].any(axis=1)
        self.W_, self.Z_, self.m_ = parts["W"][:, alive], parts["Z"][alive], parts["m"].ravel()
        return Biclusters(np.abs(self.W_.T) > settings["cutoff"], np.abs(self.Z_) > settings["cutoff"])

    def _read_bisslb(self, parts: Mapping[str, np.ndarray], settings: Mapping[str, Any]) -> Biclusters:
        A, B, _ = strongest_first(parts["A"].T, parts["B"].T)
        self.A_, self.B_, self.mu_ = A.T, B.T, parts["mu"].ravel()
        biclusters, self.factor_index_ = biclusters_from(
            A,
            B,
            split_by_sign=settings["membership"] == "sign",
            min_size=settings["min_size"],
            min_strength=settings["min_strength"],
        )
        return biclusters
