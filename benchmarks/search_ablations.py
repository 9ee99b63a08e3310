"""What each move, fee and factor of BiSSLB-Search earns: the scores with one of them taken out.

The files are those of search_known_groups.py. Each result is added to --out as it comes, and a rerun skips those that
it has, so the script can be stopped, or run twice at once with different --only.
"""

import argparse
import json
import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from unittest.mock import patch

import common
import numpy as np
import pandas as pd
import structures
from designs import DESIGNS
from noise import noise
from search_known_groups import read
from sklearn.metrics import adjusted_rand_score

from bisslb import BiSSLBSearch
from bisslb.metrics import score
from bisslb.metrics.groups import ari, group_f1, row_sets
from bisslb.simulate import simulation_one, simulation_two
from bisslb.validation import as_cells


def nothing(*arguments: Any, **keywords: Any) -> tuple:
    return ()


def unjudged(state: Any, has_groups: bool) -> tuple:
    return state, [max(state.evidence(block), 1e-9) for block in state.blocks]


def all_rows_distinct(matrix: Any, budget: Any) -> np.ndarray:
    return np.full(matrix.shape[0], -1)


# For each name, what takes the place of which part of `bisslb.model.search`.
BLOCKS = {
    "blocks as they are": {},
    "evidence given the margins": {"blocks.rounds.judged": unjudged},
    "merge and re-cover": {"blocks.backfitting.neighbour_plans": nothing},
    "take over": {"blocks.backfitting.takeover_plans": nothing},
    "split a block": {"blocks.backfitting.split_plans": nothing},
    "pair halves": {"blocks.backfitting.pair_halves": nothing, "blocks.rounds.pair_halves": nothing},
    "complete halves": {"blocks.rounds.complete_halves": nothing},
    "polish": {"blocks.proposals.polish": lambda model, block: block},
    "singular vectors as seeds": {"blocks.rounds.spectral_seeds": nothing},
    "wide blocks only raised": {"blocks.proposals._mimics_offsets": lambda model, block: False},
    "links": {"blocks.prior.link_savings": lambda *arguments: 0.0},
    "fitted sizes and amplitudes": {"blocks.prior._mixture": lambda points, broad, *_: broad / broad.sum()},
    "cost of pairing": {"blocks.prior.pairing_cost": lambda n_pairs, n_halves: n_pairs},
    "fees by kind": {"constants.KIND_FEES": (1.0,) * 5, "blocks.prior._KIND_FEES": np.ones(5)},
    "entry fees": {"constants.ENTRY_FEES": (0.0,) * 5, "blocks.prior._ENTRY_FEES": np.zeros(5)},
    "fee of the sum rule": {"constants.SUM_FEE": 0.0},
    "tail of the offsets": {"constants.TAIL_DEVIATION": 0.0},
    "signs of blocks in a tree": {"groups.tree.looks_like_blocks": lambda *arguments: False},
}
GROUPS = {
    "groups as they are": {},
    "duplicates": {"estimator.duplicate_labels": all_rows_distinct},
    "peel": {"groups.splitting.is_block": lambda size, contrast: False},
    "resort": {"constants.RESORTING_STEPS": 1},
    "bands of depth": {"groups.mixture._BANDS": 1},
    "rows' margins in the evidence": {"groups.sample.Sample.variance_term": lambda *arguments: 0.0},
    "a prior for common columns": {"constants.COMMON_COLUMNS": 10**9},
    "splits that follow depth": {"constants.LINK_MISFIT": 0.0},
    "fee of the first finding": {"constants.FIRST_FEE": 0.0},
    "handicap of columns": {"constants.COLUMN_HANDICAP": 1.0, "constants.COLUMN_FEE": 0.0},
    "discount of few rows": {"groups.main_groups.priority": lambda evidence, size: evidence}
    | {f"groups.{module}.priority": lambda evidence, size: evidence for module in ("joining", "splitting")},
    "unions": {"constants.OWN_SHARE": -np.inf},
    "importance: rarity": {"groups.main_groups._rarity": lambda size, n_rows: 3.0},
    "importance: gap": {"groups.main_groups._gap": lambda separation: 1.0},
    "importance: enough rows": {"constants.MAIN_ROWS": 0},
}


def fit(values: Any, seed: int, **known: Any) -> BiSSLBSearch:
    return BiSSLBSearch(random_state=seed).fit(values, **known)


def mean_cs(draw: Any, seeds: range) -> float:
    return np.mean(
        [score(drawn.truth, fit(drawn.values, seed).biclusters_).cs for seed in seeds for drawn in draw(seed)]
    )


def from_noise(first_seed: int) -> int:
    draws = (noise(seed) for seed in range(first_seed, first_seed + 40))
    return sum(fit(drawn.values, 0, batch=drawn.batch).n_biclusters_ > 0 for drawn in draws)


def block_scores(networks: list[dict], first: int) -> dict[str, float]:
    def simulations(simulate: Any, levels: tuple) -> Any:
        return lambda seed: [simulate(level, shuffle=True, random_state=seed) for level in levels]

    models = [(data["groups"], fit(data["values"], first)) for data in networks]
    return {
        "From noise": from_noise(first),
        "Simulation I": mean_cs(simulations(simulation_one, (0, 0.03, 0.1, 0.2)), range(first, first + 4)),
        "Simulation II": mean_cs(simulations(simulation_two, (-4, -3, -2, 0)), range(first, first + 4)),
        "Designs": mean_cs(lambda seed: [design(seed) for design in DESIGNS.values()], range(first, first + 2)),
        "Networks": np.mean([group_f1(known, row_sets(m, network=True), network=True) for known, m in models]),
    }


def group_scores(tables: list[dict], first: int) -> dict[str, float]:
    models = [(data["groups"], fit(data["values"], first)) for data in tables]
    draws = [design(np.random.default_rng(first)) for design in (structures.many_groups, structures.groups_in_clouds)]
    return {
        "ARI": np.mean([ari(known, model.row_labels_) for known, model in models]),
        "F1": np.mean([group_f1(known, row_sets(model)) for known, model in models]),
        "Designs' ARI": np.mean([adjusted_rand_score(d.truth, fit(d.values, first).row_labels_) for d in draws]),
        "From noise": from_noise(first),
    }


def measure(name: str, sets: list[dict], first_seed: int) -> dict[str, Any]:
    scores = block_scores if name in BLOCKS else group_scores
    chosen = [data for data in sets if as_cells(data["values"]).is_symmetric == (name in BLOCKS)]
    with ExitStack() as stack:
        for target, substitute in (BLOCKS | GROUPS)[name].items():
            stack.enter_context(patch(f"bisslb.model.search.{target}", substitute))
        result, seconds = common.cpu_time(lambda: scores(chosen, first_seed))
    return {"Without": name, **result, "CPU s": seconds}


def stored(path: Path) -> dict[str, dict]:
    results = map(json.loads, path.read_text().splitlines() if path.exists() else [])
    return {result["Without"]: result for result in results}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--out", type=Path, default=Path("ablations.jsonl"))
    parser.add_argument("--only", choices=["blocks", "groups"])
    parser.add_argument("--first-seed", type=int, default=11, help="tuning used 0 to 2, and 1000 and up")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    sets = [read(file, np.random.default_rng(arguments.first_seed)) for file in arguments.files]
    for part in {"blocks": [BLOCKS], "groups": [GROUPS], None: [BLOCKS, GROUPS]}[arguments.only]:
        for name in part:
            if name not in stored(arguments.out):
                result = json.dumps(measure(name, sets, arguments.first_seed))
                with arguments.out.open("a") as stream:
                    print(result, file=stream)
        print(pd.DataFrame(map(stored(arguments.out).get, part)).round(3).to_string(index=False), end="\n\n")
