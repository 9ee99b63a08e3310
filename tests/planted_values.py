"""Tables of values with three planted groups, one of each kind."""

import numpy as np
import pandas as pd
from scipy.special import expit, softmax

KINDS = ("count", "dosage", "continuous", "categorical")


def planted(kind: str, seed: int, n_rows: int = 180, batch_effect: float = 0.0):
    """The values, each row's group, and its batch. Group g is raised in the columns 10 g to 10 g + 9, of 60."""
    rng = np.random.default_rng(seed)
    group, batch = rng.choice(3, n_rows, p=[0.45, 0.33, 0.22]), rng.integers(2, size=n_rows)
    shifts = 2.0 * (np.arange(60) // 10 == group[:, None]) + rng.normal(0, batch_effect, (2, 60))[batch]
    if kind == "count":
        means = 2000 * rng.lognormal(0, 0.8, (n_rows, 1)) * softmax(rng.normal(0, 1, 60) + shifts / 1.5, axis=1)
        values = rng.poisson(means * rng.gamma(4, 1 / 4, means.shape))
    elif kind == "dosage":
        values = rng.binomial(2, expit(rng.normal(-1.5, 0.5, 60) + 1.5 * shifts))
    elif kind == "continuous":
        values = np.exp(rng.normal(shifts)) * rng.lognormal(0, 3, 60)
    else:
        values = np.argmax(2 * shifts[..., None] * [0, 0, 0, 1] + rng.gumbel(size=(n_rows, 60, 4)), axis=2)
    return values.astype(float), group, batch


def clinic(seed: int, n_rows: int = 200):
    """A data frame of mixed kinds, with text and gaps, and each row's group. "shoe" and "ward" are noise."""
    rng = np.random.default_rng(seed)
    is_ill = rng.random(n_rows) < 0.4
    frame = pd.DataFrame(
        {
            "ward": rng.choice(["east", "north", "west"], n_rows),
            "fever": rng.normal(36.8 + 2 * is_ill, 0.4),
            "crp": rng.lognormal(3 * is_ill, 0.7),
            "pulse": rng.normal(70 + 30 * is_ill, 8).round(),
            "cough": np.where(is_ill ^ (rng.random(n_rows) < 0.05), "wet", rng.choice(["dry", "none"], n_rows)),
            "admitted": is_ill ^ (rng.random(n_rows) < 0.1),
            "shoe": rng.normal(41, 3, n_rows),
        }
    )
    frame.loc[rng.random(n_rows) < 0.1, "crp"] = np.nan
    frame.loc[rng.random(n_rows) < 0.1, "cough"] = None
    return frame, is_ill
