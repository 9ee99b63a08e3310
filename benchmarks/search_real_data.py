"""BiSSLB-Search on HapMap (are the ancestries among its strongest biclusters?) and on DIP (held-out prediction)."""

import common
import numpy as np

from bisslb import BiSSLBSearch, read_matrix
from bisslb.competitors.link_prediction import paths_of_length_three, truncated_svd
from bisslb.metrics import held_out_scores
from bisslb.simulate import simulation_two
from bisslb.study.run.hiding import hide_interactions

N_SPLITS = 5  # seeds count from 0; tuning used 1000 and up


def hapmap() -> None:
    data = read_matrix(common.data_file("SNPBinaryMatrix.csv"))
    model, seconds = common.cpu_time(lambda: BiSSLBSearch(random_state=0).fit(data.values))
    print(f"HapMap: {model.n_biclusters_} biclusters in {seconds:.0f} CPU s")
    for ancestry in ("YRI", "ASN", "CEU"):
        members = np.array([name.startswith(ancestry) for name in data.row_names])
        jaccard = [(rows & members).sum() / (rows | members).sum() for rows in model.rows_[:5]]
        print(f"  {ancestry}: bicluster {np.argmax(jaccard) + 1}, Jaccard {max(jaccard):.3f}", flush=True)


def dip() -> None:
    values = read_matrix(common.data_file("Hsapi20140703.txt")).values
    model, seconds = common.cpu_time(lambda: BiSSLBSearch(random_state=0).fit(values))
    print(f"DIP: {model.n_biclusters_} biclusters in {seconds:.0f} CPU s")
    rankings = {
        "BiSSLB-Search": lambda train: BiSSLBSearch(random_state=0).fit(train).predict_proba(),
        "Truncated SVD (rank 50)": lambda train: truncated_svd(train, 50),
        "L3": paths_of_length_three,
    }
    splits = [hide_interactions(values, 0.1, seed) for seed in range(N_SPLITS)]
    for name, ranking in rankings.items():
        auc, aupr = np.transpose([held_out_scores(split, ranking(split.train)) for split in splits])
        print(f"  {name}: AUC {auc.mean():.3f}, average precision {aupr.mean():.4f} {aupr.round(4)}", flush=True)


if __name__ == "__main__":
    for mu in (-4, -2):  # compile both seeders
        BiSSLBSearch(random_state=0).fit(simulation_two(mu, random_state=1000).values)
    dip()
    hapmap()
