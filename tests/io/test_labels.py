import pytest

from bisslb import InputError
from bisslb.io import read_labels

NAMES = ["007", "NA", "c", "d"]
LABELS = "007,x\nNA,x\nNA,y z\nc,y z\nother,w\nd,\n"


@pytest.mark.parametrize(
    "content",
    [
        LABELS,
        LABELS + "007,x\n",
        "# groups\nOur samples\nsample,group\n" + LABELS,
        LABELS.replace(",", "\t").encode("utf-16"),
        LABELS.replace(",", ";").replace("\n", ";\r\n"),
        "".join(",".join(line.split(",")[::-1]) + "\n" for line in LABELS.splitlines()),
        '"","sample","group"\n' + "".join(f'"{at}",{line}\n' for at, line in enumerate(LABELS.splitlines(), 1)),
    ],
)
def test_labels(write, content):
    assert read_labels(write(content), NAMES) == {"x": ["007", "NA"], "y z": ["NA", "c"]}


def test_accents_match_however_they_are_stored(write):
    assert read_labels(write("Zoe\u0308,x\n"), ["Zo\xeb"]) == {"x": ["Zo\xeb"]}


def test_numbered_repeats_of_a_name_share_its_labels(write):
    assert read_labels(write("a,1\nb,2\n"), ["a", "a#2", "b"]) == {"1": ["a", "a#2"], "2": ["b"]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p,x\nq,y\n", "none of its names, such as 'q', is among the matrix's, such as '007'"),
        ("c\nd\n", "two columns"),
        ("c,x,1\nd,y,2\n", "has 3 columns"),
        (LABELS + "d,x,y\n", "line 7: 3 cells"),
    ],
)
def test_unusable_labels(write, text, message):
    with pytest.raises(InputError, match=message):
        read_labels(write(text), NAMES)


def test_names_unmatched_on_both_sides_are_a_warning(write):
    with pytest.warns(UserWarning, match="2 lines name nothing in the matrix, such as 'C', and 3 of .* such as 'NA'"):
        assert read_labels(write("name,group\n007,x\nC,y\nD,y\n"), NAMES) == {"x": ["007"]}


@pytest.mark.filterwarnings("error")
def test_more_or_fewer_names_than_the_matrix_has_are_no_warning(write):
    assert read_labels(write("name,group\na,x\nb,y\nc,y\n"), ["a"]) == {"x": ["a"]}
    assert read_labels(write("name,group\na,x\n"), ["a", "b", "c"]) == {"x": ["a"]}


def test_a_label_that_may_mean_unknown_is_kept_with_a_warning(write):
    with pytest.warns(UserWarning, match="'NA' is scored as a label of 2 names"):
        assert read_labels(write("007,EU\nc,NA\nd,NA\n"), NAMES) == {"EU": ["007"], "NA": ["c", "d"]}
