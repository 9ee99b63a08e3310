"""The original programs: how to install each, and what it calls the settings of our estimator."""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from sklearn.utils import check_random_state

from bisslb.errors import InputError

Settings = Mapping[str, Any]
_PAPER_LADDER = (1, 5, 10, 50, 100, 1000, 10000)


class Program(NamedTuple):
    """``arguments`` takes the estimator's settings, its defaults and the matrix's shape.

    ``unsupported`` names the settings that the program cannot follow, and that must stay at their defaults.
    ``closing_line`` is what only a finished run prints, for a program that can fail without an error.
    """

    name: str
    how_to_install: str
    arguments: Callable[[Settings, Settings, tuple[int, int]], dict[str, Any]]
    unsupported: tuple[str, ...] = ()
    closing_line: re.Pattern[bytes] | None = None


def _bimax(settings: Settings, _defaults: Settings, shape: tuple[int, int]) -> dict[str, Any]:
    cap = int(min(settings["max_result_gb"] * 1e9 / sum(shape), settings["max_biclusters"] or np.inf, 2**31 - 2))
    # One more than the cap tells a cut list from a complete one.
    return {"minr": settings["min_rows"], "minc": settings["min_columns"], "limit": cap + 1}


def _bibit(settings: Settings, defaults: Settings, shape: tuple[int, int]) -> dict[str, Any]:
    return _bimax(settings, defaults, shape) | {"noise": settings["noise"]}


def _ibbig(settings: Settings, _defaults: Settings, shape: tuple[int, int]) -> dict[str, Any]:
    if shape[1] < 3:
        raise InputError(f"the original iBBiG needs at least 3 columns, and the matrix has {shape[1]}")
    renamed = {
        "nModules": "max_biclusters",
        "pop_size": "population_size",
        "mutation": "mutation_rate",
        "max_sp": "max_selection_pressure",
    }
    same = ("alpha", "stagnation", "selection_pressure", "success_ratio")
    return {theirs: settings[ours] for theirs, ours in renamed.items()} | {name: settings[name] for name in same}


def _gbc(settings: Settings, _defaults: Settings, shape: tuple[int, int]) -> dict[str, Any]:
    if not 2 <= settings["max_biclusters"] <= min(shape):
        raise InputError(
            "the original GBC needs a max_biclusters of at least 2 and at most the matrix's shorter side, "
            f"which is {min(shape)}; got {settings['max_biclusters']}"
        )
    same = {name: settings[name] for name in ("init", "tol", "nu1", "nu4", "cutoff")}
    return {"L": settings["max_biclusters"], "maxiter": settings["max_iter"]} | same


def _bisslb(settings: Settings, defaults: Settings, shape: tuple[int, int]) -> dict[str, Any]:
    if np.size(settings["learning_rate"]) != 1:
        raise InputError("the original BiSSLB takes one learning_rate, not a grid")
    if settings["membership"] == "slab":
        raise InputError("membership='slab' is not available with the original BiSSLB; use 'nonzero' or 'sign'")
    spikes = np.ravel(_PAPER_LADDER if isinstance(settings["spike"], str) else settings["spike"]).tolist()
    row_spikes = spikes if settings["row_spike"] is None else np.ravel(settings["row_spike"]).tolist()
    if len(row_spikes) != len(spikes):
        raise InputError(f"row_spike has {len(row_spikes)} rungs and spike has {len(spikes)}; they must match")
    alpha = settings["alpha"] or 1 / settings["max_biclusters"]
    arguments = {
        "tilde_lambda_0s": row_spikes,
        "lambda_0s": spikes,
        "tilde_lambda_1": settings["slab"],
        "lambda_1": settings["slab"],
        "tilde_alpha": alpha,
        "alpha": alpha,
        "tilde_beta": settings["beta"],
        "beta": settings["beta"],
        "K_init": min(settings["max_biclusters"], *shape),  # the start has no more singular vectors
        "thisSeed": int(check_random_state(settings["random_state"]).randint(2**31 - 1)),
    }
    # Our defaults for these three rely on a back-off that the package lacks, so it keeps its own unless they are set.
    rate = float(np.ravel(settings["learning_rate"])[0])
    if rate != defaults["learning_rate"]:
        arguments["eta"] = rate
    if settings["tol"] != defaults["tol"]:
        arguments["tol"] = settings["tol"]
    if settings["max_iter"] != defaults["max_iter"]:
        arguments["max_iter"] = settings["max_iter"] * len(spikes)  # it shares them out among the rungs
    return arguments


def _install(environment: str, in_r: str) -> str:
    return f"run the workflow with --sdm conda (envs/original-{environment}.yaml), or {in_r}"


def _from_archive(package: str, version: str) -> str:
    return f'remotes::install_version("{package}", "{version}", repos = getCRANmirrors(local.only = TRUE)$URL[1])'


_INSTALL_BICLUST = _from_archive("biclust", "2.0.3.1")
_BIBIT = Program(
    "BiBit",
    _install("bibit", f"install Java and, in R, {_INSTALL_BICLUST} and {_from_archive('BiBitR', '0.3.1')}"),
    _bibit,
    # If its Java dies, BiBitR returns the biclusters written so far as if they were all.
    closing_line=re.compile(rb"Number of biclusters at level 1:\s*\d+\s+in\s+\d+\s*milliseconds"),
)
PROGRAMS = {
    "bimax": Program("Bimax", _install("bimax", f"in R, {_INSTALL_BICLUST}"), _bimax),
    "bibit": _BIBIT,
    "bibit2": _BIBIT,
    "ibbig": Program("iBBiG", _install("ibbig", f'in R, {_INSTALL_BICLUST} and BiocManager::install("iBBiG")'), _ibbig),
    "gbc": Program(
        "GBC",
        "clone github.com/ziyili20/GBC (commit d633503) and set source_dir to the folder that holds GBC_EM.R",
        _gbc,
        ("initial_rates", "transpose"),
    ),
    "bisslb": Program(
        "BiSSLB",
        _install(
            "bisslb",
            'in R, install.packages(c("Rcpp", "glue")) (Rcpp 1.0.14 or later) and '
            'remotes::install_github("Sijianf/BiSSLB@9a5a118")',
        ),
        _bisslb,
        ("init", "warm_start", "rung", "transpose", "kinds", "column_offsets"),
    ),
}
