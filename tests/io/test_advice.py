"""Doing what a message says must give the right matrix."""

import ast
import csv
import re
import warnings

import numpy as np
import pytest
from reading_helpers import CASES, ones_of, text_of

from bisslb import InputError, read_matrix
from bisslb.io._settings import KINDS_HINT

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SAMPLES, GENES = [f"S{at}" for at in range(12)], ["TP53", "KRAS", "EGFR", "BRAF", "PTEN", "MYC", "APC", "RB1"]
MARKS = np.random.default_rng(3).random((12, 8)) < np.linspace(0.15, 0.7, 12)[:, np.newaxis]
MARKS[range(12), np.arange(12) % 8] = True
PAIRS = [(SAMPLES[i], GENES[j]) for i, j in np.argwhere(MARKS)]
LISTS = [[gene for name, gene in PAIRS if name == sample] for sample in SAMPLES]


def wide(one, zero, **extra):
    columns = [SAMPLES, *extra.values(), *np.where(MARKS.T, one, zero)]
    return text_of([["sample", *extra, *GENES], *zip(*columns, strict=True)])


def complaint(path, options):
    """The error, or else the first warning."""
    with pytest.raises((InputError, UserWarning)) as caught:
        read_matrix(path, **options)
    assert str(caught.value).startswith(str(path))
    return str(caught.value)


def spelled_out(message):
    """The options that come with a value in the message's first piece of advice on reading 0 and 1."""
    message = message.replace(KINDS_HINT, "")
    advice = next((part for part in re.split(r"\. |; | or ", message) if re.search(r"\(\w+=[^)]", part)), "")
    return {name: ast.literal_eval(value) for name, value in re.findall(r"\((\w+)=([^)]+)\)", advice)}


def follow(path, **options):
    advice = spelled_out(complaint(path, options))
    assert advice
    return read_matrix(path, **options | advice)


def rows_of(name, delimiter=","):
    return list(csv.reader((CASES / name).read_text(encoding="utf-8").splitlines(), delimiter=delimiter))


ONE_MATRIX = {
    "words": (wide("MUT;AMP", ""), {}),
    "plus and minus": (wide("+", "-"), {}),
    "ages": (wide(1, 0, age=range(30, 42)), {}),
    "ages under a threshold": (wide(1, 0, age=range(30, 42)), {"threshold": 0}),
    "ages and text": (wide(1, 0, age=range(30, 42), ward=["east", "west"] * 6), {"threshold": 0}),
    "names last": (text_of([[*GENES, "sample"], *zip(*MARKS.T * 1, SAMPLES, strict=True)]), {}),
    "names second": (text_of([["ward", "sample", *GENES], *zip("ew" * 6, SAMPLES, *MARKS.T * 1, strict=True)]), {}),
    "lengths beside counts": (wide(7, 0, Length=range(900, 912)), {"threshold": 0}),
    "a name and its items": (text_of([name, *genes] for name, genes in zip(SAMPLES, LISTS, strict=True)), {}),
    "a name and a colon": (text_of(([f"{s}:", *genes] for s, genes in zip(SAMPLES, LISTS, strict=True)), " "), {}),
    "items in one cell": (text_of([name, ",".join(genes)] for name, genes in zip(SAMPLES, LISTS, strict=True)), {}),
    "weighted pairs": (text_of((*pair, 0.25) for pair in PAIRS), {}),
    "a long table": (text_of([("sample", "gene", "change", "vaf"), *((*pair, "V6E", 0.3) for pair in PAIRS)]), {}),
}


@pytest.mark.parametrize("kind", ONE_MATRIX)
def test_the_advice_leads_to_the_matrix(write, kind):
    text, options = ONE_MATRIX[kind]
    matrix = follow(write(text), **options)
    assert (ones_of(matrix), matrix.shape, matrix.n_missing) == (set(PAIRS), MARKS.shape, 0)


@pytest.mark.parametrize("code", ["-9", "999"])
def test_a_code_for_missing_cells_is_not_sent_to_a_threshold(write, code):
    matrix = follow(write(wide(1, 0).replace("\t0", f"\t{code}", 3)))
    assert (ones_of(matrix), matrix.n_missing) == (set(PAIRS), 3)


@pytest.mark.parametrize(("name", "delimiter"), [("baskets.csv", ","), ("fimi-equal-length.dat", " ")])
def test_baskets(name, delimiter):
    expected = {(f"row{at}", item) for at, items in enumerate(rows_of(name, delimiter), 1) for item in items}
    assert ones_of(follow(CASES / name)) == expected
    assert spelled_out(complaint(CASES / name, {"threshold": 0, "header": False})) == {"format": "sets"}


def test_item_numbers_in_no_order(write):
    rng = np.random.default_rng(0)
    lists = [rng.permutation(30)[:6] + 1 for _ in range(40)]
    expected = {(f"row{at}", str(item)) for at, items in enumerate(lists, 1) for item in items}
    assert ones_of(follow(write(text_of(lists, " ")))) == expected


@pytest.mark.parametrize("mark", ",;|")
def test_lists_inside_the_second_column(write, mark):
    path = write(text_of([sample, mark.join(genes)] for sample, genes in zip(SAMPLES, LISTS, strict=True)))
    assert ones_of(follow(path)) == set(PAIRS)


def test_sets_are_not_advised_for_lists_that_would_be_doubted(write):
    path = write(text_of([f"S{at}", ",".join(GENES[: 1 + at % 3])] for at in range(30)))
    assert "not like sets" in complaint(path, {"format": "sets"})
    assert re.search("holds lists, with ',' between their items. If .* edges$", complaint(path, {}))


def test_sets_are_not_advised_for_rising_numbers_that_would_give_no_zeros(write):
    path = write(text_of([[2, 5, 7, 9]] * 6))
    assert "no zeros" in complaint(path, {"format": "sets"})
    assert "--format sets" not in complaint(path, {})
    assert read_matrix(path, "table", threshold=5, header=False).values.tolist() == [[0, 0, 1, 1]] * 6


def test_an_adjacency_list_is_asked_about(write):
    path = write(text_of([at, *((at + step) % 12 for step in range(1, 3 + at % 3))] for at in range(12)))
    assert ("4", "7") in ones_of(matrix := follow(path, format="sets"))
    assert matrix.n_ones == 36


def test_ratings():
    expected = {(user, film) for user, film, stars, _ in rows_of("ratings.csv")[1:] if float(stars) > 3}
    assert ones_of(follow(CASES / "ratings.csv", threshold=3)) == expected


def test_words_in_an_oncoprint():
    header, *rows = rows_of("oncoprint-words.txt", "\t")
    expected = {(row[0], header[at]) for row in rows for at in (1, 2, 3) if row[at].strip()}
    assert ones_of(follow(CASES / "oncoprint-words.txt")) == expected


def test_counts_among_traits():
    assert follow(CASES / "traits-with-count-column.csv").column_names == ["fur", "eggs", "fins", "tail"]


def test_categories(write):
    matrix = follow(write(wide("mutant", "wild")))
    assert {(row, column[:-7]) for row, column in ones_of(matrix) if column.endswith("=mutant")} == set(PAIRS)


def test_one_shared_name_decides_nothing():
    path = CASES / "edges-one-shared-name.csv"
    assert re.search(r"only 1 name.*'p21'.*--graph bipartite", complaint(path, {}))
    assert ones_of(read_matrix(path, graph="bipartite")) == set(map(tuple, rows_of(path.name)))


RECORDS = {
    "a date between": [
        ("sample", "date", "gene"),
        *((s, f"2024-03-{at % 28 + 1:02}", g) for at, (s, g) in enumerate(PAIRS)),
    ],
    "a relation between": [("sample", "verb", "gene"), *((s, ("has", "got")[len(g) % 2], g) for s, g in PAIRS)],
    "a running number": [("id", "sample", "gene"), *((at, *pair) for at, pair in enumerate(PAIRS))],
}


@pytest.mark.parametrize("options", [{}, {"threshold": 0}, {"format": "edges"}])
@pytest.mark.parametrize("kind", RECORDS)
def test_where_no_option_is_sure_the_columns_are_listed(write, kind, options):
    path = write(text_of(RECORDS[kind]))
    message = complaint(path, options)
    assert spelled_out(message) == {}
    assert all(text in message for text in (*map(repr, RECORDS[kind][0]), "--rows-from", "--columns-from"))
    assert ones_of(read_matrix(path, rows_from="sample", columns_from="gene")) == set(PAIRS)


def test_a_date_between_the_names():
    path = CASES / "long-date-between.csv"
    assert "1 'member', 2 'date', 3 'item'" in complaint(path, {})
    expected = {(member, item) for member, _, item in rows_of(path.name)[1:]}
    assert ones_of(read_matrix(path, rows_from=1, columns_from=3)) == expected


@pytest.mark.parametrize("options", [{}, {"threshold": 0}])
def test_invoices_are_not_taken_for_counts(write, options):
    lines = [(5000 + at // 4, 800 + at % 9, f"mug {at % 9}", at % 5 + 1, 2.5, 170 + at // 8) for at in range(40)]
    message = complaint(write(text_of([("InvoiceNo", "Stock", "Text", "Quantity", "Price", "Buyer"), *lines])), options)
    assert "--rows-from" in message
    assert not re.search("--threshold|--drop-columns", message)


@pytest.mark.parametrize(
    ("text", "options", "sign"),
    [
        (wide(2, 1), {"threshold": 0}, "no zeros"),
        (wide(0.9, 0), {"threshold": 700}, "no ones"),
        (text_of([("id", "x"), *zip(SAMPLES, MARKS[:, 0] * 1, strict=True)]), {}, "only 1 column"),
        (text_of((f"s{at}", at % 2, at // 2 % 2) for at in range(30)), {}, "only 2 column"),
        (text_of((at * 7 % 11 + 1, at % 13 + 1, at % 5, 9000 - at % 7) for at in range(60)), {"threshold": 3}, "pairs"),
        (
            text_of([("site", "year", "taxon", "cover"), *((s, 2020, g, len(g) % 2 * 5) for s, g in PAIRS)]),
            {"rows_from": "site", "columns_from": "taxon"},
            "zeros in the column.*'cover'",
        ),
    ],
    ids=["no zeros", "no ones", "one column", "long and narrow", "numbered pairs", "unused zeros"],
)
def test_what_looks_like_a_misread_is_a_warning(write, text, options, sign):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        read_matrix(write(text), **options)
    assert re.search(sign, " ".join(str(warning.message) for warning in caught))


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ('*Vertices 2\n1 "a"\n2 "b"\n*Edges\n1 2\n', "Pajek"),
        ("graph [\n node [\n id 1\n ]\n]\n", "GML"),
        ("+1 3:1 7:1\n-1 1:1 2:1 9:1\n+1 2:1 3:1 4:1 8:1\n", "SVMlight"),
        ('{"a": [1, 0]}', "JSON"),
    ],
)
def test_a_format_that_is_not_read_is_named(write, text, name):
    assert name in complaint(write(text), {})


def test_a_mixed_table_is_first_advised_to_keep_its_values(write):
    lines = [f"p{i},{20 + i},{1.5 * i},{70 - i},{('Oslo', 'Lima')[i % 2]}" for i in range(12)]
    path = write("\n".join(["id,age,dose,weight,site", *lines]))
    with pytest.raises(InputError) as refusal:
        read_matrix(path)
    assert re.search(r"--[\w-]+", str(refusal.value))[0] == "--kinds"
