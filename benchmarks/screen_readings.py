"""Screen settings of BiSSLB for the paper's three headlines. The nearest are among those of resources/readings.yaml.

BISSLB_DATA_DIR=... python benchmarks/screen_readings.py simulations hapmap ppi

The simulations use other seeds than the study. The interactions take about half an hour.
"""

from common import data_file  # isort: skip

import sys
import warnings
from itertools import product

import numpy as np

from bisslb import BiSSLB
from bisslb.metrics import ranking_scores
from bisslb.model.membership import biclusters_from
from bisslb.simulate import simulation_two
from bisslb.study.cases.hapmap.prepare import prepare_hapmap
from bisslb.study.cases.ppi.prepare import prepare_dip

LEVELS, SEEDS = np.arange(-10, 1) / 2, (1000, 1001, 1002)
LADDER = [1, 5, 10, 50, 100, 1000, 10000]
FITS = [
    {"init": init, "transpose": transpose, "spike": spike}
    for init, transpose, spike in product(("svd", "varimax"), (False, True), ("auto", LADDER, 20, 30, 50))
]
FILTERS = [{}, {"min_size": 2}, {"min_size": 5}, {"split_by_sign": True}]
FILTERS += [{"min_strength": share} for share in (0.1, 0.2, 0.33)]
PRINTED = {"init": "paper", "spike": LADDER, "learning_rate": 0.001}
R_PACKAGE = PRINTED | dict.fromkeys(["init", "update_order", "rung"], "r_package") | {"max_iter": 142, "tol": 0}
ON_HAPMAP = [
    *(PRINTED | {"spike": spike} for spike in (100, 1000, 10000)),
    *(PRINTED | {"spike": spike, "init": "printed"} for spike in (1, 5, 10, 50)),
    R_PACKAGE | {"transpose": True},
    R_PACKAGE | {"spike": 1000, "max_iter": 1000},
    {"learning_rate": 0.3},
    *({"spike": spike, "min_strength": 0.33} for spike in (5, 10, 50)),
    {"rung": "last", "min_strength": 0.33},
]
ON_INTERACTIONS = [
    (400, {"spike": 3}),
    (400, {"spike": LADDER, "learning_rate": 0.001}),
    (400, {"spike": 1, "max_iter": 50}),
    (400, {"spike": 1, "learning_rate": 0.01}),
    (400, {"spike": 1, "learning_rate": 0.001}),
    (400, PRINTED | {"spike": 1}),
    (500, R_PACKAGE | {"spike": 1, "max_iter": 200}),
    (800, {"spike": 1}),
    (800, {"spike": 1, "max_iter": 100}),
    (800, {"spike": 1, "learning_rate": 0.001}),
    (900, {"spike": 1, "learning_rate": 0.001, "max_iter": 300}),
]


def hapmap():
    values = prepare_hapmap(data_file("RawSNPMatrix.csv")).matrix.values
    for settings in ON_HAPMAP:
        print("K̂", BiSSLB(10, **settings).fit(values).n_biclusters_, settings, flush=True)


def ppi():
    values = prepare_dip(data_file("Hsapi20140703.txt")).values
    for cap, settings in ON_INTERACTIONS:
        model = BiSSLB(cap, random_state=0, **settings).fit(values)
        scores = "AUC {:.3f}, AUPR {:.3f}".format(*ranking_scores(values, model.cell_scores()))
        print(f"{scores}, K̂ {model.n_biclusters_} of {cap}", settings, flush=True)


def simulations():
    for signs in ("entry", "positive"):
        matrices = [[simulation_two(mu, signs=signs, random_state=seed).values for seed in SEEDS] for mu in LEVELS]
        for settings in FITS:
            models = [[BiSSLB(20, **settings).fit(values) for values in level] for level in matrices]
            for dropping in FILTERS:
                counts = [[biclusters_from(m.A_.T, m.B_.T, **dropping)[0].n_biclusters for m in ms] for ms in models]
                means = np.mean(counts, axis=1)
                right = np.count_nonzero(abs(means - 15) <= 3)
                print(f"{right:2} of 11", signs, settings, dropping, means.round().astype(int), flush=True)


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "BiSSLB (kept|had not)")
    for name in sys.argv[1:] or ["simulations"]:
        {"simulations": simulations, "hapmap": hapmap, "ppi": ppi}[name]()
