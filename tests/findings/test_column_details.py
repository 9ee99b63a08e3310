from pathlib import Path

import numpy as np
import pytest
from result_helpers import plain_findings, read_tsv, skip_drawing

from bisslb import InputError
from bisslb.analysis import fit_file, redraw
from bisslb.analysis.groups.naming import read_group_names
from bisslb.analysis.known.details import add_details, captions
from bisslb.analysis.known.sheets import read_column_info


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    skip_drawing(monkeypatch)


def written(text):
    Path("table.txt").write_text(text)
    return "table.txt"


@pytest.mark.parametrize(
    ("details", "expected"),
    [
        ({"n_cells": ["7", "9"], "gene_symbols": ["CD3E", ""]}, ["CD3E", ""]),
        ({"taxonomy": ["k__Bacteria; g__Prevotella; s__copri", "k__Archaea; p__"]}, ["Prevotella copri", "Archaea"]),
        ({"Family": ["Rikenellaceae"] * 2, "Genus": ["Alistipes", "NA"]}, ["Alistipes", "Rikenellaceae"]),
        ({"chromosome": ["7", "NA"], "position": ["1234567", "NA"]}, ["chr7:1,234,567", ""]),
        ({"n_cells": ["7", "9"], "highly_variable": ["True", "False"]}, ["", ""]),
    ],
)
def test_what_is_shown_beside_a_name(details, expected):
    assert captions(["a", "b"], details, {}) == expected


def test_figures_show_a_symbol_for_its_identifier_but_a_category_beside_it():
    side = plain_findings(np.eye(3), [[0]], [[0]]).structure.sides[1]
    add_details(side, {"symbol": ["CD3E", "LYZ", ""]}, {})
    assert side.figure_names == ["CD3E", "LYZ", "c2"]
    add_details(side, {}, {"role": ["kinase"] * 3})
    assert side.figure_names == ["c0 (kinase)", "c1 (kinase)", "c2 (kinase)"]


def test_a_block_of_snps_is_shown_as_one_locus_also_once_the_file_is_gone():
    header = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t" + "\t".join("abcdefgh")
    snps = [("6", 1000 + j, "11100000") for j in range(3)] + [(str(j + 1), 5, "00000011") for j in range(3)]
    lines = [
        f"{chromosome}\t{position}\trs{j}\tA\tG\t.\t.\t.\tGT\t" + "\t".join(f"0/{call}" for call in calls)
        for j, (chromosome, position, calls) in enumerate(snps)
    ]
    fit_file(written("\n".join([header, *lines, ""])), "out", method="bimax")
    Path("table.txt").unlink()
    assert sorted(redraw("out").summary["locus"]) == ["", "chr6:1,000-1,002 (3 of 3)"]
    assert {member["name"]: member["info"] for member in read_tsv(Path("out/members.tsv"))}["rs1"] == "chr6:1,001"


@pytest.mark.parametrize(
    ("text", "title"),
    [
        ("id,role\nb,kinase\nz,other\n", "role"),
        ("role\tid\nkinase\tb\n", "role"),
        ("#OTU ID\trole\nb\tkinase\n", "role"),
        ('"","id","role"\n"1","b","kinase"\n', "role"),
        ("b\tkinase\nz\tother\n", "info"),
    ],
)
def test_column_info_is_matched_by_name(text, title):
    assert read_column_info(written(text), ["a", "b", "b#2"]) == {title: ["", "kinase", "kinase"]}


def test_column_info_of_other_names_is_refused():
    with pytest.raises(InputError, match=r"table\.txt: none of its names, such as 'z', is a column"):
        read_column_info(written("id,role\nz,other\n"), ["a"])


@pytest.mark.parametrize(
    "text",
    [
        "3,B cells\n12,007\n",
        "group\tname\n3\tB cells\nbicluster_12\t007\n",
        '"","group","name"\n"1",3,"B cells"\n"2",12,"007"\n',
        "group,name\n1,3,B cells\n2,12,007\n",
        ",0\n3,B cells\n12,007\n",
        "ID,Name\n3,B cells\n12,007\n",
    ],
)
def test_group_names(text):
    assert read_group_names(written(text)) == {"3": "B cells", "12": "007"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,T\n1,B\n", "line 1: there is no group 0"),
        ("cluster1,T\n2,B\n", "line 1: expected"),
        ("A:,T\nB,U\n", "line 1: expected"),
        ("-1,T\n2,B\n", "line 1: expected"),
        ("3,B\nT,4\n", "line 2: expected a group's number"),
        ("3,B\n3,T\n", "line 2: group 3 already has the name 'B'"),
    ],
)
def test_a_mistake_in_group_names_is_placed(text, message):
    with pytest.raises(InputError, match=message):
        read_group_names(written(text))
