from types import SimpleNamespace

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from paper_like import ancestry_model, factor_model, network, simulation_results

from bisslb.errors import InputError
from bisslb.registry import METHODS
from bisslb.study.cases.hapmap.figure import plot_hapmap
from bisslb.study.cases.ppi.figure import plot_ppi
from bisslb.study.cases.simulations.figures import plot_bicluster_count, plot_performance, plot_run_time
from bisslb.study.reporting.style import line_style

pytestmark = pytest.mark.filterwarnings("error")
ANCESTRY = np.repeat(["CEU", "YRI", "ASN"], 10)
GENOTYPES = np.where(np.eye(30, 40), np.nan, np.arange(40) % 2)


@pytest.fixture
def drawn(monkeypatch, tmp_path):
    """Call a plotting function and return its figure, laid out but not saved."""

    def draw(function, *arguments, **options):
        figures = []
        monkeypatch.setattr(Figure, "savefig", lambda self, path, **_: (figures.append(self), path.touch()))
        function(*arguments, [tmp_path / "figure.png"], **options)
        (figure,) = figures
        legend = figure.legends[0].get_window_extent()
        for other in (*figure.texts, *figure.axes):
            assert not (other.get_visible() and legend.overlaps(other.get_tightbbox()))
        return figure

    return draw


def texts(figure):
    return "\n".join(text.get_text() for text in figure.findobj(Text))


def curve(axes, method):
    return next(line for line in axes.lines if line.get_color() == METHODS[method].colour)


def changes(axes):
    """How often the ancestry changes from one drawn sample to the next."""
    return np.count_nonzero(np.diff(np.asarray(axes.images[0].get_array()).argmax(axis=1)))


def test_methods_differ_in_colour_and_in_marker():
    assert len({line_style(method)["color"] for method in METHODS}) == len(METHODS)
    assert len({line_style(method)["marker"] for method in METHODS}) == len(METHODS)


def test_performance_has_eight_panels_of_means_and_intervals(drawn):
    results = simulation_results(2).query("method == 'GBC'").assign(method="BiSSLB-Search")
    results["cs"] = np.where(results["replicate"] == 0, 0.49, 0.51)
    figure = drawn(plot_performance, results)
    assert len(figure.axes) == 8
    panel = figure.axes[1]
    assert curve(panel, "bisslb_search").get_ydata() == pytest.approx([0.5] * 21)
    band = panel.collections[0].get_paths()[0].vertices[:, 1]
    assert (band.min(), band.max()) == pytest.approx((0.5 - 0.12706, 0.5 + 0.12706), abs=1e-4)  # t(1) = 12.706
    assert "BiSSLB-Search†" in texts(figure) and "extension" in texts(figure)


def test_counts_are_logarithms_and_nothing_found_has_its_own_line(drawn):
    results = simulation_results(2).query("method == 'iBBiG' and noise in (0, 0.01, 0.02)")
    figure = drawn(plot_bicluster_count, results.assign(n_biclusters=[225, 225, 0, 30, 0, 0]), n_true=15)
    panel = figure.axes[0]
    ticks = dict(zip((text.get_text() for text in panel.get_yticklabels()), panel.get_yticks(), strict=True))
    assert curve(panel, "ibbig").get_ydata() == pytest.approx([2, 1, ticks["none found"]])
    assert panel.get_ylim()[0] < ticks["none found"] < 0


@pytest.mark.parametrize("n_true", [0, 1, 15])
def test_one_capped_fit_that_found_nothing_is_drawn(drawn, n_true):
    results = simulation_results(1).tail(1).assign(n_biclusters=0, seconds=0.0, cs=0.0, status="time_limit")
    assert "none found" in texts(drawn(plot_bicluster_count, results, n_true=n_true))
    if n_true == 15:
        for function in (plot_performance, plot_run_time):
            figure = drawn(function, results)
            assert "One replicate. Open markers" in texts(figure)
            assert len(figure.axes[0].lines[-1].get_ydata()) == 1


def test_samples_are_ordered_by_the_fit_and_never_by_the_file(drawn):
    models = {
        "BiSSLB-Search": factor_model(np.zeros((30, 0)), np.zeros((40, 0))),
        "BiSSLB": ancestry_model(ancestry=ANCESTRY, n_snps=40),
        "Bimax": SimpleNamespace(biclusters_=factor_model(np.ones((30, 20)), np.ones((40, 20))).biclusters_),
    }
    figure = drawn(plot_hapmap, GENOTYPES, ANCESTRY, models, synthetic=True)
    found, nothing, uninformative = (changes(figure.axes[k]) for k in (3, 7, 11))
    assert found == 2 and nothing > 10 and uninformative > 10
    for text in ("BiSSLB: 3 biclusters", "BiSSLB-Search†: 0 biclusters", "First 12 of 20", "SYNTHETIC"):
        assert text in texts(figure)
    assert (figure.axes[2].images[0].get_array() == 2).sum() == 30  # the missing calls


def test_main_groups_get_a_row_of_their_own_in_the_order_of_their_labels(drawn):
    model = ancestry_model(ancestry=ANCESTRY, n_snps=GENOTYPES.shape[1])
    model.main_, model.row_labels_ = np.array([2, 0]), np.select([ANCESTRY == "ASN", ANCESTRY == "CEU"], [0, 1], -1)
    model.column_labels_ = np.r_[-1, np.ones(GENOTYPES.shape[1] - 2, dtype=int), 0]
    figure = drawn(plot_hapmap, GENOTYPES, ANCESTRY, {"BiSSLB-Search": model})
    labels, genotypes, ancestry = (np.asarray(axes.images[0].get_array()) for axes in figure.axes[5:])
    assert [axes.get_title() for axes in figure.axes[2::4]] == [
        f"BiSSLB-Search†: {n}" for n in ("3 biclusters", "2 main groups")
    ]
    assert np.array_equal(labels, ancestry[:, :2])  # ASN, CEU, and YRI without a label
    assert changes(figure.axes[7]) == 2
    assert np.array_equal(genotypes.sum(axis=0)[[0, -1]], np.nan_to_num(GENOTYPES, nan=2).sum(axis=0)[[-1, 0]])


def test_the_window_is_the_densest_part_whatever_the_fit(drawn):
    values, model = network(40)
    models = {"BiSSLB": model, "BiSSLB-Search": factor_model(np.zeros((40, 0)), np.zeros((40, 0)))}
    figure = drawn(plot_ppi, values, models, window=8)
    covered, bare = (axes.images[0].get_array() for axes in figure.axes)
    assert np.array_equal(bare, 1 - np.eye(8))
    assert np.array_equal(covered, bare + 2)
    assert "1 of 2 biclusters in view" in texts(figure) and "SYNTHETIC" not in texts(figure)


def test_real_data_figures_need_no_model(drawn):
    assert "No factor model" in texts(drawn(plot_hapmap, GENOTYPES, [r"$\bad{"] * 30, {}))
    assert drawn(plot_ppi, np.zeros((5, 5)), {}).axes[0].images[0].get_array().shape == (5, 5)


def test_files_have_the_same_bytes_on_another_day_and_under_other_settings(tmp_path, monkeypatch):
    results = simulation_results(2).query("noise < 0.015")
    plot_run_time(results, [tmp_path / "a.pdf", tmp_path / "a.png"])
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1")
    with matplotlib.rc_context({"lines.solid_capstyle": "round", "font.family": "serif"}):
        plot_run_time(results, [tmp_path / "b.png", tmp_path / "b.pdf"])
    for suffix, signature in (("pdf", b"%PDF"), ("png", b"\x89PNG")):
        first, second = ((tmp_path / f"{name}.{suffix}").read_bytes() for name in "ab")
        assert first.startswith(signature) and first == second


def test_mistakes_are_named(tmp_path):
    results, paths = simulation_results(1), [tmp_path / "figure.png"]
    for call, message in [
        (lambda: plot_performance(results.drop(columns="ce"), paths), "lack the column.* ce"),
        (lambda: plot_performance(results.head(0), paths), "no rows"),
        (lambda: plot_run_time(results, [tmp_path / "figure.gif"]), r"\.pdf or \.png"),
        (lambda: plot_hapmap(GENOTYPES, ANCESTRY[1:], {}, paths), "29 ancestry labels"),
        (lambda: plot_ppi(np.eye(5), {"BiSSLB": network(40)[1]}, paths), "BiSSLB was fitted to"),
    ]:
        with pytest.raises(InputError, match=message):
            call()
    assert list(tmp_path.iterdir()) == []
