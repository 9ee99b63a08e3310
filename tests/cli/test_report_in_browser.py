import base64
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from result_helpers import (
    AWKWARD_NAMES,
    fitted_cell_types,
    nested_findings,
    plain_findings,
    read_tsv,
    skip_drawing,
    write_table,
)
from scipy import sparse

from bisslb import BiSSLBSearch
from bisslb.analysis import describe, fit_file, redraw
from bisslb.analysis.groups.main import MainGroups
from bisslb.analysis.refits.stability import Stability
from bisslb.analysis.report import page_data

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
DRIVER = shutil.which("chromedriver")
FLAGS = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
RESULTS = Path(__file__).parents[1] / "fixtures/results"
TAB, RIGHT, DOWN = "\ue004", "\ue014", "\ue015"

pytestmark = pytest.mark.skipif(not (BROWSER and DRIVER), reason="needs Chromium and chromedriver on PATH")


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    webdriver = pytest.importorskip("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location = BROWSER
    for flag in [*FLAGS.split(), "disable-sync", f"user-data-dir={tmp_path_factory.mktemp('profile')}"]:
        options.add_argument(f"--{flag}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(DRIVER)) as driver:
        driver.set_window_size(1300, 1000)
        yield driver


@pytest.fixture(autouse=True)
def clean_console(browser):
    yield
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert browser.get_log("browser") == []  # script errors and blocked requests land here


@pytest.fixture
def open_report(browser, tmp_path):
    def fit_and_open(table, **options):
        fit_file(table, tmp_path / "out", method="bimax", params={"max_biclusters": None}, **options)
        visit(browser, shutil.copy(tmp_path / "out" / "report.html", tmp_path / "alone.html"))

    return fit_and_open


@pytest.fixture
def show(browser, tmp_path, monkeypatch):
    skip_drawing(monkeypatch)

    def write_and_open(findings, **options):
        findings.record = findings.record or json.loads((RESULTS / "with_data1/run.json").read_text())
        findings.write_report(tmp_path / "report.html", **options)
        visit(browser, tmp_path / "report.html")
        return findings

    return write_and_open


def visit(browser, path):
    browser.get(path.as_uri())
    browser.implicitly_wait(10)
    find(browser, "#search:enabled")  # the data is unpacked after the page has loaded
    browser.implicitly_wait(0)


def set_width(browser, width):
    metrics = {"width": width, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


def look_up(browser, text):
    script = "search.value = arguments[0]; search.dispatchEvent(new Event('input')); return found.textContent"
    return browser.execute_script(script, text)


def copied(browser):
    """What each button of the list of markers puts on the clipboard."""
    script = """const texts = [];
        navigator.clipboard.writeText = async (text) => texts.push(text);
        document.querySelectorAll("#marker-list .heading button").forEach((button) => button.click());
        return texts"""
    return [text.split("\n") for text in browser.execute_script(script)]


def find(browser, selector):
    return browser.find_element("css selector", selector)


def texts(browser, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map((node) => node.textContent)"
    return browser.execute_script(script, selector)


def listed(browser):
    return texts(browser, "#biclusters tbody tr:not([hidden]) strong")


def edge_list(path, blocks):
    rows, columns = sparse.block_diag([np.ones(shape) for shape in blocks]).coords
    path.write_text("".join(f"gene{i}\tsample{j}\n" for i, j in zip(rows, columns, strict=True)))
    return path


def test_300_biclusters_can_be_searched_sorted_and_walked(browser, open_report, tmp_path):
    open_report(edge_list(tmp_path / "edges.tsv", [(2, 3)] * 298 + [(9, 2), (2, 450)]))
    assert len(set(listed(browser))) == 300
    assert browser.execute_script("return document.getElementById('heatmap').naturalWidth") > 0

    assert len(texts(browser, "#column-members tbody tr")) == 200
    find(browser, "#column-members .scroll > button").click()
    assert len(set(texts(browser, "#column-members tbody tr"))) == 450

    find(browser, "th[data-field=n_rows] button").click()
    find(browser, "#biclusters tbody tr").click()
    assert texts(browser, "#row-members .name") == [f"gene{i}" for i in range(596, 605)]
    browser.switch_to.active_element.send_keys(DOWN)
    assert find(browser, "#detail h3").text == f"Bicluster {listed(browser)[1]}"

    find(browser, "#search").send_keys("GENE21")
    assert len(listed(browser)) == 1
    assert texts(browser, "#row-members .name") == ["gene21", "gene20"]
    assert texts(browser, "#detail .match .name") == ["gene21"]
    find(browser, "#search").send_keys("x")
    assert listed(browser) == []


def test_names_and_labels_stay_text(browser, open_report, tmp_path):
    (tmp_path / "labels.tsv").write_text("007\t<i>spy</i>\n")
    open_report(write_table(tmp_path / "<b>x.csv", np.ones((12, 3)), AWKWARD_NAMES), labels=tmp_path / "labels.tsv")
    assert texts(browser, "#row-members td:first-child") == AWKWARD_NAMES
    assert texts(browser, "#row-members td:nth-child(2)")[-1] == "<i>spy</i>"
    assert browser.title == "<b>x.csv: biclusters"
    assert all(name in look_up(browser, name) for name in AWKWARD_NAMES if "\t" not in name)
    assert "<i>spy</i>" in look_up(browser, "007")
    assert texts(browser, "b, img:not(#heatmap), .name i, #account i, #found i") == []
    assert texts(browser, "#scores tbody td")[3] == f"{1 / 12:.3f}"


def test_the_tree_folds_and_a_panel_shows_the_markers_on_a_narrow_window(browser, show):
    findings = nested_findings(annotations={"<b>set": ["gene12", "gene13", "gene14", "gene15"]})
    findings.structure.sides[1].names[0] = long_name = "ENSG00000000001.12_" * 3
    show(findings)
    assert texts(browser, "#leaders tbody strong") == ["2", "3", "4"]

    assert listed(browser) == ["1", "3", "4", "2"]
    find(browser, "#unfold").click()
    assert listed(browser) == ["1", "3", "5", "4", "2"]
    find(browser, "button.fold").click()
    assert listed(browser) == ["1", "2"]
    find(browser, "#search").send_keys("gene13")
    assert listed(browser) == ["3", "1", "4"]
    verdicts = texts(browser, "#biclusters tr:not([hidden]) .verdict")
    assert [text.split(": ")[1] for text in verdicts] == ["100% vs 0%", "50% vs 0%", "0% vs 100%"]
    assert texts(browser, "#markers .raised .chart > span")[:3] == ["gene12", "", "100% vs 0%"]
    # Each chart shows the rate that its markers were compared with: 33% of all other rows have this one.
    assert texts(browser, "#contrast .lowered .chart > span")[:3] == ["gene16", "", "0% vs 100%"]
    assert texts(browser, "#annotations .name") == ["<b>set"]

    find(browser, "#detail > p .link").click()  # to its parent
    find(browser, "#contrast summary").click()
    set_width(browser, 380)
    name, barcode = find(browser, "#column-members .name"), find(browser, "#row-members .name")
    assert (name.text, name.size["width"] > 180, barcode.size["height"] < 25) == (long_name, True, True)
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 380


def test_the_first_screen_shows_names_as_text_and_leads_into_the_list(browser, show):
    frame, types, model = fitted_cell_types()
    script, bold = AWKWARD_NAMES[6], AWKWARD_NAMES[9]
    b_cells = model.main_[model.row_labels_[types == "B"][0]] + 1
    info = pd.DataFrame({"note": script}, index=frame.columns)
    findings = describe(model, frame, labels=types + bold, column_info=info, group_names={b_cells: bold})
    show(findings, title=bold)
    assert set(texts(browser, "#by-labels th span")) == set(types + bold)
    assert script in texts(browser, "#leaders .marker small")
    find(browser, f"#leaders [data-bicluster='{b_cells}']").click()
    assert find(browser, "#detail h3").text.endswith(f"B: {bold} #{b_cells}")
    assert bold in look_up(browser, types.index[types == "B"][0])
    assert texts(browser, "b, img:not([src^='data:'])") == []


def test_a_flood_of_biclusters_is_cut_short_and_says_so(browser, open_report, tmp_path, monkeypatch):
    skip_drawing(monkeypatch)
    monkeypatch.setattr(page_data, "_MAX_LISTED", 4)
    open_report(edge_list(tmp_path / "edges.tsv", [(2, size) for size in range(2, 12)]))
    assert texts(browser, "#biclusters tbody td:nth-child(3)") == ["11", "10", "9", "8"]
    assert "4 most notable of 10" in find(browser, "#partial").text


def test_a_sparse_matrix_without_biclusters_shows_its_pairs_and_duplicates_and_can_be_searched(browser, show):
    values = np.random.default_rng(0).random((400, 12)) < 0.15
    values[:, 1] = values[:, 0]
    findings = plain_findings(values, [], [])
    findings.structure.sides[0].names[:12] = findings.structure.sides[1].names[:] = (
        AWKWARD_NAMES[6:] + AWKWARD_NAMES[:6]
    )
    findings.structure.duplicates = np.r_[0, 0, np.full(398, -1)]
    show(findings)
    assert find(browser, "#nothing").is_displayed()
    assert texts(browser, "#pairs tbody tr:first-child strong") == AWKWARD_NAMES[6:8]
    assert texts(browser, "#pairs tbody td")[2] == str(findings.pairs["observed"][0])
    assert len(texts(browser, "#pairs tbody tr")) == (findings.pairs["q_value"] <= 0.05).sum()
    assert [text.rstrip(",") for text in texts(browser, "#duplicates .marker")] == AWKWARD_NAMES[6:8]
    assert f"{values[:, 5].sum()} of 400" in look_up(browser, "007")
    assert texts(browser, "b, img:not([src^='data:'])") == []


@pytest.mark.parametrize("choice", [{}, {"merge": "A,B"}])
def test_a_main_group_has_the_same_markers_everywhere(browser, show, choice):
    frame, _, model = fitted_cell_types()
    sets = {kind: list(frame.filter(regex=f"^{kind}_")) for kind in ("LYM", "T", "NK", "B")}
    findings = show(describe(model, frame, annotations=sets, **choice))
    for group in findings.main_groups.itertuples():
        own = findings.markers[findings.markers["short_name"] == group.short_name]
        names = [own["name"][own["direction"] == part].tolist() for part in ("raised", "lowered")]
        line = f"#leaders tr:has([data-bicluster='{group.bicluster}'])"
        assert re.findall(r"\d+", find(browser, f"{line} .tally").text) == [str(len(part)) for part in names]
        assert find(browser, f"{line} .enriched").text.endswith(f" {group.annotation}")
        look_up(browser, group.short_name.lower())
        assert listed(browser) == [group.short_name]
        assert copied(browser) == names
        assert len(texts(browser, "#row-members tbody tr")) == group.size
        assert group.annotation in texts(browser, "#annotations .name")


def test_the_options_on_the_page_give_the_groups_that_it_says(browser, show):
    frame, _, model = fitted_cell_types()
    findings = show(describe(model, frame, level="main", merge="A,B", compare="A,C"))
    assert texts(browser, "#levels .tag") == []
    counts = findings.comparisons["direction"].value_counts()
    assert texts(browser, "#comparisons strong") == [str(counts["raised"]), str(counts["lowered"])]
    for at, option in enumerate(texts(browser, "#levels code"), 1):
        groups = describe(model, frame, level=option.removeprefix("--level ")).main_groups
        chips = texts(browser, f"#levels tbody tr:nth-child({at}) .chip")
        assert chips == [f"{group.short_name} {group.size}" for group in groups.itertuples()]


def test_a_search_answers_for_any_row_and_any_column(browser, show):
    frame, _, model = fitted_cell_types()
    findings = show(describe(model, frame, shares="main"))
    row = findings.groups.iloc[7]
    said = look_up(browser, row["name"])
    assert texts(browser, "#found .link")[0] == row["short_name"]
    assert f"{row['support']:.2f}" in said
    assert f"{row['share_' + row['main_group']]:.0%} {row['short_name']}" in said
    assert f"{frame['HK_100'].sum()} of 150" in look_up(browser, "HK_100")
    assert texts(browser, "#found .link") == []
    assert "150" not in look_up(browser, "HK_1OO")


def test_a_list_of_members_is_one_tab_stop_that_the_arrows_walk(browser, show):
    show(plain_findings(np.ones((300, 4)), [range(300), range(250)], [[0, 1], [2, 3]]))
    first = find(browser, "#row-members tbody tr")
    first.send_keys(DOWN, RIGHT)
    assert browser.switch_to.active_element == find(browser, "#row-members tbody tr:nth-child(2) button")
    browser.switch_to.active_element.send_keys(TAB)
    assert browser.switch_to.active_element == find(browser, "#row-members .scroll > button")


def many_groups(count=24):
    """With all that the main table can show, and long names."""
    homes = np.arange(10 * count) // 10
    rows = [np.flatnonzero(homes == k) for k in range(count)]
    labels = {f"CD8+/CD45RA+ Naive Cytotoxic {k}": [f"r{i}" for i in own] for k, own in enumerate(rows)}
    findings = plain_findings(homes[:, None] == homes, rows, rows, labels)
    structure = findings.structure
    structure.sides[1].names = [f"ENSG00000000001.12_long_{j}" for j in range(homes.size)]
    structure.graded = structure.distinct = structure.close_calls = np.ones(count, dtype=bool)
    structure.evidence = structure.separation = 1_003_576.0 + np.arange(count)
    structure.support = np.linspace(0.5, 0.99, count)
    structure.batches, structure.row_batches = ["sequenced_in_2019_plate_1", "second"], np.arange(homes.size) % 2
    structure.group_names = {k: f"Plasmacytoid_dendritic_cells_of_the_blood_{k}" for k in range(count)}
    findings.main = MainGroups(homes, np.ones(homes.size), np.arange(count), in_tree=True)
    findings.stability = Stability(10, structure.support, np.ones(homes.size), np.ones(homes.size))
    findings.shuffles = {"n_biclusters": [0], "strongest": [None], "measure": "evidence", "kept": "margins"}
    return findings


def test_no_cell_of_the_main_table_is_hidden_or_squeezed(browser, show):
    show(many_groups())
    script = """const card = leaders.parentNode, edge = card.getBoundingClientRect();
        const cells = [...leaders.querySelectorAll("td")].filter((cell) => {
            const box = cell.getBoundingClientRect();
            return box.right > edge.right || box.bottom > edge.bottom || cell.scrollWidth > cell.clientWidth + 1;
        });
        return [cells.length, document.documentElement.scrollWidth, leaders.querySelector(".markers").clientWidth]"""
    for width in (390, 800, 1150, 1400):
        set_width(browser, width)
        n_hidden, page_width, markers_width = browser.execute_script(script)
        assert (n_hidden, page_width <= width, markers_width > 200) == (0, True, True), width


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler-utils")
def test_printed_to_a4_the_main_table_keeps_every_value(browser, show):
    show(many_groups())
    pdf = browser.execute_cdp_cmd("Page.printToPDF", {"paperWidth": 8.27, "paperHeight": 11.69})["data"]
    text = subprocess.run(["pdftotext", "-raw", "-", "-"], input=base64.b64decode(pdf), capture_output=True, check=True)
    printed, cells = "".join(text.stdout.decode().split()), texts(browser, "#leaders td")
    assert len(cells) == 24 * 10
    for cell in cells:  # in their order, so that no other part of the page stands in for one
        _, found, printed = printed.partition("".join(cell.split()))
        assert found, cell


def browse_all(browser):
    """The text of every panel."""
    script = """return [...document.querySelectorAll("#biclusters tbody tr:not(.shelf)")].map((line) => {
        line.click();
        return detail.textContent;
    })"""
    panels = browser.execute_script(script)
    assert not re.search("undefined|null|NaN", " ".join([*panels, find(browser, "main").text, look_up(browser, "1")]))
    return panels


@pytest.mark.parametrize("name", ["search_data1", "with_data1", "with_data2"])
def test_results_of_earlier_releases_can_be_browsed(browser, tmp_path, monkeypatch, name):
    skip_drawing(monkeypatch)
    redraw(RESULTS / name, tmp_path / "out")
    visit(browser, tmp_path / "out/report.html")
    assert len(browse_all(browser)) == len(read_tsv(tmp_path / "out/biclusters.tsv"))


def test_groups_of_columns_can_be_browsed(browser, show):
    show(nested_findings(turned=True))
    assert len(browse_all(browser)) == 5
    look_up(browser, "cell4")
    assert texts(browser, "#found .link")[0].endswith("3")


def test_a_fit_of_measurements_shows_means_and_no_rates_of_ones(browser, show):
    is_large = np.arange(150) < 60
    frame = pd.DataFrame(np.random.default_rng(0).normal(50 + 6 * is_large, size=(6, 150)).T).add_prefix("size")
    findings = show(describe(BiSSLBSearch(kinds="continuous", random_state=0).fit(frame), frame, compare="A,B"))
    assert len(browse_all(browser)) == len(findings.summary)
    said = look_up(browser, "size0")
    assert f"{frame['size0'][is_large].mean():.3g} vs {frame['size0'][~is_large].mean():.3g}" in said
    assert f"{frame['size0'].mean():.4g}" in said
    assert "%" not in said + "".join(texts(browser, "#markers, #marker-list, #leaders .markers, #comparisons"))


def test_a_network_can_be_browsed(browser, show):
    blocks = [range(5), range(5, 12)]
    findings = plain_findings(sparse.block_diag([1 - np.eye(len(own)) for own in blocks]).toarray(), blocks, blocks)
    findings.structure.network, findings.structure.sides[1].names = True, findings.structure.sides[0].names
    show(findings)
    assert len(browse_all(browser)) == 2
    assert re.findall(r"\d+", look_up(browser, "r7")) == ["7", "6"]
