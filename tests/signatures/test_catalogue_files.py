import numpy as np
import pandas as pd
import pytest

from bisslb import InputError, read_matrix
from bisslb.io import read_signatures
from bisslb.spectra import CHANNELS

COUNTS = np.random.default_rng(0).poisson(20, (96, 3))
LAYOUTS = {
    "SigProfiler": ("MutationType,", "{name}"),
    "PCAWG": ("Mutation type,Trinucleotide,", "{change},{context}"),
    "COSMIC 2": ("Substitution Type,Trinucleotide,Somatic Mutation Type,", "{change},{context},{name}"),
    "ICAMS": (",", "{context}{new}"),
    "write.table": ("", "{context}{new}"),
    "write.csv": (",Type,Subtype,", "{number},{change},{context}"),
    "numbered": (",Type,", "{number},{name}"),
}


def write(path, layout):
    titles, start = LAYOUTS[layout]
    lines = [f"{titles}a,b,c"]
    for at, name in enumerate(CHANNELS):
        parts = {"change": name[2:5], "context": name[0] + name[2] + name[6], "new": name[4]}
        lines.append(",".join([start.format(name=name, number=at + 1, **parts), *map(str, COUNTS[at])]))
    path.write_text("\n".join(lines) + "\n")
    return path


@pytest.mark.parametrize("options", [{"kinds": "count"}, {"kinds": "count", "transpose": True}, {"kinds": "auto"}])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_tumours_by_channels(layout, options, tmp_path):
    matrix = read_matrix(write(tmp_path / "catalogue.csv", layout), **options)
    assert (matrix.row_names, matrix.column_names) == (["a", "b", "c"], list(CHANNELS))
    np.testing.assert_array_equal(matrix.values, COUNTS.T)
    assert "catalogue of mutations" in matrix.notes[0]


@pytest.mark.filterwarnings("ignore:.*only 3 column")
def test_only_a_read_with_kinds_is_turned(tmp_path):
    path = write(tmp_path / "catalogue.csv", "ICAMS")
    assert read_matrix(path, threshold=20).row_names[:2] == ["ACAA", "ACCA"]
    assert read_matrix(path, kinds="count", transpose=False).shape == (96, 3)
    assert read_matrix(path, coding=read_matrix(path, kinds="count").coding).shape == (3, 96)


def test_other_classes_of_mutation_are_known_by_sigprofilers_title(tmp_path):
    lines = "\ta\tb\n1:Del:C:0\t3\t4\n1:Del:C:1\t0\t9\n1:Del:C:2\t5\t2\n"
    (tmp_path / "indels.txt").write_text(f"MutationType{lines}")
    (tmp_path / "other.txt").write_text(f"name{lines}")
    assert read_matrix(tmp_path / "indels.txt", kinds="count").row_names == ["a", "b"]
    assert read_matrix(tmp_path / "other.txt", kinds="count").column_names == ["a", "b"]


def test_a_reference_is_read_as_shares(tmp_path):
    reference = read_signatures(write(tmp_path / "reference.csv", "COSMIC 2"))
    expected = pd.DataFrame((COUNTS / COUNTS.sum(axis=0)).T, index=list("abc"), columns=CHANNELS)
    pd.testing.assert_frame_equal(reference, expected)


@pytest.mark.parametrize("is_turned", [False, True])
def test_any_reference_is_lined_up_with_the_matrix(is_turned, tmp_path):
    table = pd.DataFrame([[0.5, 0.3, 0.2], [0.0, 0.1, 0.9]], index=["p", "q"], columns=["x", "y", "z"])
    (table.T if is_turned else table).to_csv(path := tmp_path / "reference.csv")
    pd.testing.assert_frame_equal(read_signatures(path, ["z", "x", "y"]), table[["z", "x", "y"]])
    with pytest.warns(UserWarning, match="1 channel"):
        assert read_signatures(path, ["x", "y"]).loc["q"].tolist() == [0, 1]
    with pytest.raises(InputError, match=r"lacks 1 of .* such as 'w'"):
        read_signatures(path, ["x", "y", "w"])
    (table - 0.1).to_csv(path)
    with pytest.raises(InputError, match="'q' has a negative"):
        read_signatures(path)


def test_the_pcawg_files(data_dir):
    if not (folder := data_dir / "tumour_genomes").is_dir():
        pytest.skip("needs the PCAWG catalogue")
    matrix = read_matrix(folder / "WGS_PCAWG.96.csv", kinds="count")
    assert matrix.shape == (2780, 96) and matrix.column_names == list(CHANNELS)
    reference = read_signatures(folder / "sigProfiler_SBS_signatures_2019_05_22.csv", matrix.column_names)
    assert reference.loc["SBS1"].idxmax() == "A[C>T]G"
