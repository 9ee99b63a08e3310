import json
import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from result_helpers import AWKWARD_NAMES, fitted_cell_types, nested_findings, write_table
from scipy import sparse

from bisslb.analysis import describe, fit_file
from bisslb.analysis.report import page

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
DRIVER = shutil.which("chromedriver")
FLAGS = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"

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


@pytest.fixture
def open_report(browser, tmp_path):
    def fit_and_open(table, **options):
        fit_file(table, tmp_path / "out", method="bimax", params={"max_biclusters": None}, **options)
        alone = shutil.copy(tmp_path / "out" / "report.html", tmp_path / "alone.html")
        browser.get(alone.as_uri())

    yield fit_and_open
    assert browser.get_log("browser") == []  # script errors and blocked requests land here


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
    browser.switch_to.active_element.send_keys("\ue015")  # the down arrow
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
    assert texts(browser, "b, img:not(#heatmap), .name i, #account i") == []
    assert texts(browser, "#scores tbody td")[3] == f"{1 / 12:.3f}"


def test_the_tree_folds_and_a_panel_shows_the_markers_on_a_narrow_window(browser, tmp_path):
    findings = nested_findings(annotations={"<b>set": ["gene12", "gene13", "gene14", "gene15"]})
    findings.structure.sides[1].names[0] = long_name = "ENSG00000000001.12_" * 3
    findings.record = json.loads((Path(__file__).parents[1] / "fixtures/results/with_data1/run.json").read_text())
    findings.write_report(tmp_path / "report.html")
    browser.get((tmp_path / "report.html").as_uri())
    assert "divides the 40 rows into 3 main groups" in find(browser, "#account").text
    assert texts(browser, "#leaders tbody strong") == ["2", "3", "4"]

    assert listed(browser) == ["1", "3", "4", "2"]
    find(browser, "#unfold").click()
    assert listed(browser) == ["1", "3", "5", "4", "2"]
    find(browser, "button.fold").click()
    assert listed(browser) == ["1", "2"]
    find(browser, "#search").send_keys("gene13")
    assert listed(browser) == ["3", "1", "2", "4"]
    assert texts(browser, "#biclusters tr:not([hidden]) .verdict") == [
        "gene13 raised: 100% vs 0%",
        "gene13 raised: 50% vs 0%",
        "gene13 lowered: 0% vs 50%",
        "gene13 lowered within bicluster 1: 0% vs 100%",
    ]
    assert texts(browser, "#markers .raised .chart > span")[:3] == ["gene12", "", "100% vs 0%"]
    # Each chart shows the rate that its markers were compared with: 33% of all other rows have this one.
    assert texts(browser, "#markers-in-parent .lowered .chart > span")[:3] == ["gene16", "", "0% vs 100%"]
    assert texts(browser, "#annotations .name") == ["<b>set"]

    find(browser, "#detail > p .link").click()  # to its parent
    browser.execute_cdp_cmd(
        "Emulation.setDeviceMetricsOverride", {"width": 380, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    )
    name, barcode = find(browser, "#column-members .name"), find(browser, "#row-members .name")
    assert (name.text, name.size["width"] > 180, barcode.size["height"] < 25) == (long_name, True, True)
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 380
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert browser.get_log("browser") == []


def test_the_first_screen_shows_names_as_text_and_leads_into_the_list(browser, tmp_path):
    frame, types, model = fitted_cell_types()
    script, bold = AWKWARD_NAMES[6], AWKWARD_NAMES[9]
    b_cells = model.main_[model.row_labels_[types == "B"][0]] + 1
    info = pd.DataFrame({"note": script}, index=frame.columns)
    findings = describe(model, frame, labels=types + bold, column_info=info, group_names={b_cells: bold})
    findings.write_report(tmp_path / "report.html", title=bold)
    browser.get((tmp_path / "report.html").as_uri())
    assert texts(browser, "h2")[:3] == ["Main groups", "What marks each group", "Main groups by labels"]
    assert "no valid p-value" in find(browser, "#caveat").text
    assert set(texts(browser, "#by-labels th span")) == set(types + bold)
    assert script in texts(browser, "#leaders .marker small")
    find(browser, f"#leaders [data-bicluster='{b_cells}']").click()
    assert find(browser, "#detail h3").text == f"Bicluster {b_cells}: {bold}"
    assert texts(browser, "b, img:not([src^='data:'])") == []
    assert browser.get_log("browser") == []


def test_a_flood_of_biclusters_is_cut_short_and_says_so(browser, open_report, tmp_path, monkeypatch):
    monkeypatch.setattr(page, "_MAX_LISTED", 4)
    open_report(edge_list(tmp_path / "edges.tsv", [(2, size) for size in range(2, 12)]))
    assert texts(browser, "#biclusters tbody td:nth-child(3)") == ["11", "10", "9", "8"]
    assert "4 most notable of 10" in find(browser, "#partial").text


def test_nothing_found(browser, open_report, tmp_path):
    open_report(write_table(tmp_path / "in.csv", np.eye(4)))
    assert "found no biclusters" in find(browser, "#nothing").text
