"""Made-up results in which every number and claim of the paper holds, for testing figures, tables and verdicts."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import expit

from bisslb.biclusters import Biclusters

REPORTED = Path(__file__).parents[1] / "resources" / "paper_results.tsv"
SCORES = ["ce", "cs", "relevance", "recovery"]
ANCESTRY = np.repeat(["CEU", "YRI", "ASN"], 90)


def simulation_results(replicates=10):
    rng = np.random.default_rng(0)
    rows = []
    for simulation, levels in (("I", np.arange(21) / 100), ("II", expit(np.arange(-10, 1) / 2))):
        first = simulation == "I"
        for noise in levels:
            high = noise > 0.1
            typical = {
                "BiSSLB": (0.8, 16 if first else 15),
                "iBBiG": (0.3 if high else 0.6, (5 if first else 20) if high else 12),
                "GBC": (0.15, 15 if first else 20),
                "BiBit": (0.03, 40_000),
                "BiBit2": (0.05, 40_000),
                "Bimax": (0.08, 100),
            }
            for method, (score, count) in typical.items():
                for replicate in range(replicates):
                    scores = score * (1 - noise) * rng.uniform(0.9, 1.1, 4)
                    rows.append((simulation, noise, replicate, method, *scores, count, 1 + score, "ok"))
    columns = ["simulation", "noise", "replicate", "method", *SCORES, "n_biclusters", "seconds", "status"]
    return pd.DataFrame(rows, columns=columns)


def printed_results(table):
    rows = pd.read_csv(REPORTED, sep="\t", comment="#").query("table == @table").reset_index(drop=True)
    rows = rows.assign(seconds=np.where(rows["method"] == "GBC", 50.0, 2.0), status="ok", n_filled=0)
    return rows.assign(**{f"row_{score}": 0.5 for score in SCORES})


def factor_model(A, B):
    A, B = np.asarray(A, dtype=float), np.asarray(B, dtype=float)
    return SimpleNamespace(A_=A, B_=B, biclusters_=Biclusters(A.T != 0, B.T != 0))


def ancestry_model(strengths=(1, 3, 1), ancestry=ANCESTRY, n_snps=1391):
    """One factor for each of CEU, YRI and ASN."""
    return factor_model((ancestry[:, None] == ["CEU", "YRI", "ASN"]) * strengths, np.ones((n_snps, 3)))


def network(size=3851):
    """Cliques of 3 and 8 proteins without self-interactions, and a model that has found both."""
    members = np.zeros((size, 2))
    members[:3, 0] = members[10:18, 1] = 1
    values = sparse.csr_array(members) @ sparse.csr_array(members.T)
    values.setdiag(0)
    values.eliminate_zeros()
    return values, factor_model(members, members)
