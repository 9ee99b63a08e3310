"""BiSSLB's CPU time, peak memory and scores on HapMap (K* = 10) and DIP (K* = 400).

BISSLB_DATA_DIR=... python benchmarks/bisslb_real_data.py

Peak memory is that of the process when the fit ends, so the second DIP row includes the scoring of the first.
"""

from common import cpu_time, data_file, peak_memory_gb  # isort: skip

import warnings
from functools import partial

import numpy as np

from bisslb import BiSSLB
from bisslb.metrics import ranking_scores, score
from bisslb.study.cases.hapmap.prepare import prepare_hapmap
from bisslb.study.cases.ppi.prepare import prepare_dip


def measure(label, values, **settings):
    model, seconds = cpu_time(partial(BiSSLB(random_state=0, **settings).fit, values))
    cost = f"{seconds:.1f} CPU s, {peak_memory_gb():.2f} GB"
    print(f"{label}: {cost}, {model.n_biclusters_} biclusters at spike {model.spike_:g}, {model.status_}", flush=True)
    return model


def main():
    warnings.filterwarnings("ignore", "BiSSLB (kept|had not)")
    genotypes, ancestry = prepare_hapmap(data_file("RawSNPMatrix.csv"))
    BiSSLB(2).fit(genotypes)  # loads or compiles the kernels
    BiSSLB(2).fit(np.eye(100))
    truth = np.unique(ancestry)[:, None] == ancestry, np.ones((3, genotypes.shape[1]), dtype=bool)
    for init in ("svd", "varimax"):
        found = measure(f"HapMap, init={init}", genotypes, max_biclusters=10, init=init).biclusters_
        for on in ("cells", "rows"):
            print(f"  on {on}:", ", ".join(f"{k} {v:.3f}" for k, v in score(truth, found, on=on)._asdict().items()))
    network = prepare_dip(data_file("Hsapi20140703.txt")).values
    print("target for DIP: 600 CPU s and 1 GB")
    for spike in ("auto", 1):
        model = measure(f"DIP, spike={spike}", network, max_biclusters=400, spike=spike)
        print("  in-sample AUC {:.3f}, AUPR {:.3f}".format(*ranking_scores(network, model.cell_scores())))


if __name__ == "__main__":
    main()
