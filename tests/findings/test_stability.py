import numpy as np
import pandas as pd
import pytest
from joblib import parallel_config
from result_helpers import nested_findings

from bisslb import InputError, describe
from bisslb.analysis.refits.stability import _matched
from bisslb.competitors import Bimax
from bisslb.fitting import build_estimator
from bisslb.structure import Side, Structure


@pytest.fixture(scope="module")
def fitted():
    """A block of 10 rows, and one of 2 rows, which Bimax finds only in a subsample that has both."""
    values = np.zeros((20, 12))
    values[:10, :5] = values[18:, 8:] = 1
    return Bimax().fit(values), values


def test_shares_agree_with_the_chance_of_being_sampled(fitted):
    findings = describe(*fitted, stability=100)
    shares = findings.summary.set_index("n_rows")["stability"]
    assert (shares[10], shares[2]) == (1, pytest.approx(16 / 20 * 15 / 19, abs=0.1))
    members = findings.members.set_index("name")["stability"]
    assert (members["row1"], members["column1"], members["column12"]) == (1, 1, shares[2])
    assert members["row20"] == pytest.approx(15 / 19, abs=0.1)  # given that it was sampled itself
    assert members["row20"] > shares[2]


def test_workers_change_nothing_and_the_seed_does(fitted):
    with parallel_config("threading"):  # a new process would take seconds to import the package
        alone, parallel, other = (
            describe(*fitted, stability=12, **options).members for options in ({}, {"n_jobs": 2}, {"seed": 1})
        )
    pd.testing.assert_frame_equal(alone, parallel)
    assert not alone.equals(other)


def test_a_group_is_found_by_its_rows_but_a_block_needs_its_columns():
    structure = nested_findings().structure
    rows, columns = (side.members for side in structure.sides)
    matched = _matched(structure, [np.ones(40, bool), np.ones(30, bool)], [rows, ~columns])
    assert matched[0].any(axis=1).tolist() == [True, True, True, True, False]


@pytest.mark.parametrize("network", [False, True])
def test_a_mirror_image_counts_in_a_network(network):
    left = np.array([[True, True, False, False]])
    structure = Structure((Side("row", (), left), Side("column", (), ~left)), np.array([-1]), network=network)
    assert _matched(structure, [np.ones(4, bool)] * 2, [~left, left])[0].any() == network


def test_a_method_for_networks_gets_networks():
    links = np.kron(np.eye(2), np.ones((8, 8))) - np.eye(16)
    assert describe(build_estimator("mcl").fit(links), links, stability=3).summary["stability"].tolist() == [1, 1]


@pytest.mark.parametrize("count", [-1, 2.5, True])
def test_a_count_of_refits_is_checked(fitted, count):
    with pytest.raises(InputError, match="number of refits"):
        describe(*fitted, stability=count)
