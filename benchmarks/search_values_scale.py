"""BiSSLB-Search on 50,000 × 10,000 sparse counts with 5% non-zeros and twelve types, and on the same as 0/1."""

import common
import numpy as np
from scipy import sparse
from scipy.special import softmax
from sklearn.metrics import adjusted_rand_score

from bisslb import BiSSLBSearch


def cells(seed: int, n_rows: int = 50_000, n_columns: int = 10_000) -> tuple[sparse.csr_array, np.ndarray]:
    """Overdispersed counts at uneven depths, in four lineages of three types; and each row's type."""
    rng = np.random.default_rng(seed)
    effects = rng.normal(0, 1.2, (16, n_columns)) * (rng.random((16, n_columns)) < 0.05)
    shares = softmax(rng.normal(0, 1.5, n_columns) + effects[:12] + np.repeat(effects[12:], 3, axis=0), axis=1)
    types, pieces = rng.integers(12, size=n_rows), []
    for own in np.array_split(types, n_rows // 1000):
        means = rng.lognormal(np.log(640), 0.5, (len(own), 1)) * shares[own]
        pieces.append(sparse.csr_array(rng.poisson(means * rng.gamma(2, 0.5, means.shape)), dtype=np.float32))
    return sparse.vstack(pieces, format="csr"), types


if __name__ == "__main__":
    small, (counts, types) = cells(1, 1000, 500)[0], cells(0)
    print(f"{counts.nnz / np.prod(counts.shape):.1%} non-zeros")
    for kind in ("count", "binary"):
        model = BiSSLBSearch(kinds=kind, random_state=0).fit(small if kind == "count" else small > 0)  # compile
        values = counts if kind == "count" else counts > 0
        seconds = common.cpu_time(lambda model=model, values=values: model.fit(values))[1]
        score = adjusted_rand_score(types, model.row_labels_)
        print(f"{kind}: ARI {score:.3f}, {seconds:.1f} s, a peak of {common.peak_memory_gb():.2f} GB so far")
