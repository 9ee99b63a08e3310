import numpy as np
import pytest
from scipy import sparse

from bisslb import InputError, read_matrix


def ones(matrix):
    assert sparse.issparse(matrix.values)
    rows, columns = np.nonzero(matrix.values.toarray() == 1)
    return {(matrix.row_names[i], matrix.column_names[j]) for i, j in zip(rows, columns, strict=True)}


def both_ways(*pairs):
    return {*pairs, *((b, a) for a, b in pairs)}


EDGES = "TP53,lung\nKRAS,lung\nTP53,colon\nNA,007\n"


@pytest.mark.parametrize(
    "text",
    [
        EDGES,
        EDGES.replace(",", "\t"),
        EDGES.replace(",", " "),
        EDGES.replace("\n", ",\r\n"),
        EDGES + "TP53,lung\n",
        "gene,disease\n" + EDGES,
        "Source,Target\n" + EDGES,
        "Gene_ID,cancer type\n" + EDGES,
        EDGES.replace(",", " ").replace("\n", " {}\n"),
        "V1,V2\n" + EDGES,
        "Our findings\n\ngene,disease\n" + EDGES,
        "# Nodes: 6, Edges: 4\n% bip unweighted\n" + EDGES + "# end\n",
        "u,v,weight\n" + EDGES.replace("\n", ",1\n") + "KRAS,colon,0\n",
        ",gene,disease\n" + "".join(f"{at},{line}\n" for at, line in enumerate(EDGES.split())),
        '"gene" "disease"\n'
        + "".join(f'"{at}" {line.replace(",", " ")}\n' for at, line in enumerate(EDGES.split(), 1)),
    ],
)
def test_a_bipartite_edge_list(write, text):
    matrix = read_matrix(write(text))
    assert ones(matrix) == {("TP53", "lung"), ("KRAS", "lung"), ("TP53", "colon"), ("NA", "007")}
    assert (matrix.format, matrix.shape) == ("edges", (3, 3))


@pytest.mark.parametrize("header", ["", "protein1\tprotein2\n", "from\tto\n"])
def test_shared_names_make_an_undirected_network(write, header):
    path = write(header + "a\tb\nb\tc\nb\ta\nc\tc\n")
    matrix = read_matrix(path)
    assert ones(matrix) == both_ways(("a", "b"), ("b", "c"), ("c", "c"))
    assert matrix.row_names == matrix.column_names == ["a", "b", "c"]
    assert matrix.dropped == {"edges that repeat a pair": 1}
    assert "--graph bipartite" in " ".join(matrix.notes)
    assert ones(read_matrix(path, graph="bipartite")) == {("a", "b"), ("b", "c"), ("b", "a"), ("c", "c")}


def test_numbered_names_are_no_header(write):
    assert ones(read_matrix(write("gene1 sample1\ngene2 sample2\n"))) == {("gene1", "sample1"), ("gene2", "sample2")}


def test_numbers_in_both_columns_need_a_header_or_an_option(write):
    numbers, pairs = "1 2\n2 3\n3 4\n", [("1", "2"), ("2", "3"), ("3", "4")]
    with pytest.raises(InputError, match=r"--graph undirected \(graph='undirected'\) or --graph bipartite"):
        read_matrix(write(numbers))
    assert ones(read_matrix(write(numbers), graph="undirected")) == both_ways(*pairs)
    assert ones(read_matrix(write("source target\n" + numbers))) == both_ways(*pairs)
    assert ones(read_matrix(write("# Nodes: 4\n# FromNodeId ToNodeId\n" + numbers))) == both_ways(*pairs)
    assert ones(read_matrix(write("user item\n" + numbers))) == set(pairs)


def test_a_sorted_list_that_starts_with_a_hub(write):
    matrix = read_matrix(write("".join(f"0 {node}\n" for node in range(2, 500)) + "1 500\n"))
    assert (matrix.format, matrix.shape) == ("edges", (2, 499))


@pytest.mark.parametrize("separator", ["\t", " "])
def test_a_long_list_with_odd_lines_far_down(write, separator):
    edges = [(f"g{at % 97}", f"s{at}", str(at % 2)) for at in range(3000)]
    lines = [separator.join(edge) for edge in edges]
    lines[1300] += "\n# a comment\n"
    lines[1901] = lines[1901].replace("s1901", '"s1901"')
    matrix = read_matrix(write("\n".join(lines)))
    assert ones(matrix) == {(a, b) for a, b, value in edges if value == "1"}
    assert (matrix.shape, matrix.dropped) == ((97, 3000), {"comment lines": 1})
    lines[2800] += "7"
    with pytest.raises(InputError, match="line 2803, column 3: '07'"):
        read_matrix(write("\n".join(lines)))


def test_two_columns_that_could_be_counts(write):
    path = write("a,5\nb,17\nc,3\n")
    with pytest.raises(InputError, match=r"--format edges.*--threshold"):
        read_matrix(path)
    assert read_matrix(path, threshold=4).values.tolist() == [[1], [1], [0]]
    assert ones(read_matrix(path, "edges")) == {("a", "5"), ("b", "17"), ("c", "3")}


def test_weights_need_a_threshold_and_may_be_missing(write):
    path = write("a x 0.9\na y 0.2\nb x NA\n")
    with pytest.raises(InputError, match=r"line 1, column 3: '0\.9'.*--threshold"):
        read_matrix(path)
    np.testing.assert_array_equal(read_matrix(path, threshold=0.5).values.toarray(), [[1, 0], [np.nan, 0]])


@pytest.mark.parametrize(("last", "message"), [("a", "line 5: 1 cell"), ("a,b,c", "line 5: 3 cell")])
def test_a_ragged_edge_list_is_refused(write, last, message):
    with pytest.raises(InputError, match=message):
        read_matrix(write(EDGES + last))


def record(a, b, alternatives=("-", "-"), taxon="9606", negative=None):
    cells = [a, b, *alternatives, "-", "-", 'psi-mi:"MI:0018"(two hybrid)', "-", "pubmed:1", "taxid:9606(human)"]
    cells += [f"taxid:{taxon}(x)|taxid:{taxon}(y)", "-", "-", "-", "-"]
    return "\t".join(cells if negative is None else [*cells, *["-"] * 20, negative]) + "\n"


DIP = (
    "ID interactor A\tID interactor B\tAlt. ID interactor A\n"
    + record("DIP-1N|refseq:NP_1|uniprotkb:P00001", "DIP-2N|uniprotkb:P00002|x:y")
    + record("DIP-2N|uniprotkb:P00002", "DIP-1N|uniprotkb:P00001")
    + record("DIP-1N|uniprotkb:P00001", "DIP-3N|uniprotkb:P00001-2")
    + record("DIP-2N|uniprotkb:P00002", "DIP-2N|uniprotkb:P00002")
    + record("DIP-2N|uniprotkb:P00002", "DIP-4N|uniprotkb:Q00004", taxon="10090")
    + record("DIP-2N|uniprotkb:P00002", "DIP-5N")
)
PAIR, ISOFORM, LOOP, MOUSE = ("P00001", "P00002"), ("P00001", "P00001-2"), ("P00002", "P00002"), ("P00002", "Q00004")


@pytest.mark.parametrize(
    ("options", "pairs"),
    [
        ({}, [PAIR, ISOFORM, LOOP, MOUSE]),
        ({"isoforms": False}, [PAIR, ("P00001", "P00001"), LOOP, MOUSE]),
        ({"self_interactions": False}, [PAIR, ISOFORM, MOUSE]),
        ({"isoforms": False, "self_interactions": False}, [PAIR, MOUSE]),
        ({"taxa": 9606}, [PAIR, ISOFORM, LOOP]),
        ({"taxa": [9606, 10090]}, [PAIR, ISOFORM, LOOP, MOUSE]),
    ],
)
def test_dip(write, options, pairs):
    matrix = read_matrix(write(DIP), **options)
    assert (matrix.format, ones(matrix)) == ("mitab", both_ways(*pairs))
    assert sum(matrix.dropped.values()) == 6 - len(pairs)
    assert set(matrix.row_names) == {name for pair in pairs for name in pair}


def test_primary_identifiers_keep_every_record(write):
    assert ("DIP-2N", "DIP-5N") in ones(read_matrix(write(DIP), identifiers="primary"))


@pytest.mark.parametrize("header", ["#ID(s) interactor A\tID(s) interactor B\n", ""])
def test_intact(write, header):
    text = (
        record("uniprotkb:P00001", "uniprotkb:P00002", ("intact:EBI-1|uniprotkb:Q99999", "-"), negative="false")
        + record("uniprotkb:P00001", "uniprotkb:P00003", negative="true")
        + record("uniprotkb:P00001", 'chebi:"CHEBI:15422"', ("-", "uniprotkb:ATP(gene name)"), negative="false")
        + record("uniprotkb:P00001", "-", negative="false")
    )
    matrix = read_matrix(write(header + text))
    assert ones(matrix) == both_ways(PAIR)
    assert matrix.dropped == {
        "records of a negative result": 1,
        "records with a partner that has no UniProtKB accession": 2,
    }


def test_biogrid(write):
    header = "#ID Interactor A\tID Interactor B\tAlt IDs Interactor A\n"
    genes = "entrez gene/locuslink:6416", "entrez gene/locuslink:2318"
    modern = "biogrid:1|entrez gene/locuslink:MAP2K4|uniprot/swiss-prot:P45985|refseq:NP_1", "uniprot/swiss-prot:Q14315"
    assert ones(read_matrix(write(header + record(*genes, modern)))) == both_ways(("P45985", "Q14315"))
    assert ones(read_matrix(write(header + record(*genes)))) == both_ways(("6416", "2318"))


def test_mitab_errors(write):
    with pytest.raises(InputError, match="line 8: 2 tab-separated"):
        read_matrix(write(DIP + "DIP-1N\tDIP-"))
    with pytest.raises(InputError, match=r"no interaction is left.*another taxon"):
        read_matrix(write(DIP), taxa="4932")
