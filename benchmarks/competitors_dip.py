"""CPU time, peak memory and in-sample scores of the competitors on the DIP protein network.

BISSLB_DATA_DIR=... python benchmarks/competitors_dip.py [METHOD ...]

Peak memory is that of the process so far, scoring included: name one method to measure it alone.
"""

from common import cpu_time, data_file, peak_memory_gb  # isort: skip

import argparse
from functools import partial

from bisslb import read_matrix
from bisslb.fitting import build_estimator
from bisslb.metrics import ranking_scores

MAX_BICLUSTERS = {"bimax": None, "bibit": None, "bibit2": None, "ibbig": 1000, "gbc": 50}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", default=list(MAX_BICLUSTERS))
    methods = parser.parse_args().methods
    values = read_matrix(data_file("Hsapi20140703.txt")).values
    print("target for ibbig and gbc: 900 s and 4 GB")
    print("method\tfit s\tpeak GB\tbiclusters\tAUC\tAUPR\tstatus")
    for method in methods:
        model = build_estimator(method, {"max_biclusters": MAX_BICLUSTERS[method]}, seed=0)
        model.fit([[1, 1, 0], [1, 1, 0], [0, 0, 1]])  # loads or compiles the kernels
        _, seconds = cpu_time(partial(model.fit, values))
        auc, aupr = ranking_scores(values, model.cell_scores())
        figures = f"{seconds:.2f}\t{peak_memory_gb():.2f}\t{model.n_biclusters_}\t{auc:.3f}\t{aupr:.3f}"
        print(f"{method}\t{figures}\t{model.status_}", flush=True)


if __name__ == "__main__":
    main()
