"""The manual's build, on a small repository that has the real settings; and what its references are made from."""

import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import bisslb
from bisslb.cli import main

ROOT = Path(__file__).parents[2]
PYTHON_PAGE = (ROOT / "docs/reference/python.md").read_text("utf-8")
SCHEMA = "workflow/schemas/config.schema.yaml"
FILES = {
    "README.md": "# Front\n\n[a](docs/page.md#a-b_c) [b](LICENSE) [c](results/published)\n",
    "LICENSE": "terms\n",
    "docs/page.md": "# Page\n\n## A `b_c`\n",
    "docs/reference/all.md": "# All\n\n<!-- commands -->\n\n<!-- config -->\n",
    "results/published/scorecard.md": "# Scorecard\n",
    "results/published/tables/scores.tsv": "score\n",
}


def build(root, changes):
    shutil.copytree(ROOT / "docs/extensions", root / "docs/extensions")
    copied = {name: (ROOT / name).read_text("utf-8") for name in ("docs/conf.py", "config/config.yaml", SCHEMA)}
    copied["docs/conf.py"] += 'navigation = {"All": ["docs/page", "docs/reference/all"]}\n'
    for name, text in (copied | FILES | changes).items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, "utf-8")
    (arguments,) = re.findall(r"sphinx-build (.*)", (ROOT / "Makefile").read_text())
    command = [sys.executable, "-m", "sphinx", *arguments.split()]
    return subprocess.run(command, cwd=root, capture_output=True, text=True)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    root = tmp_path_factory.mktemp("repository")
    result = build(root, {})
    assert result.returncode == 0, result.stderr
    return root / "build/docs"


def linked_files(page):
    addresses = re.findall(r'<a [^>]*href="([^":#]+)["#]', page.read_text("utf-8"))
    return {(page.parent / address).resolve() for address in addresses}


def test_links_to_files_and_folders_lead_to_copies_in_the_site(site):
    listing = site / "results/published/index.html"
    front, listed = linked_files(site / "index.html"), linked_files(listing)
    assert listing in front
    assert [path.read_text() for path in front if path.name == "LICENSE"] == ["terms\n"]
    assert {listing.with_name("scorecard.html"), listing.parent / "tables/scores.tsv"} <= listed
    assert all(path.is_file() and path.is_relative_to(site) for path in front | listed)


def test_a_broken_link_or_a_page_outside_the_navigation_fails_the_build(tmp_path):
    targets = ["gone.md", "../README.md#no-such-anchor", "#not-here", "../results/published/lost.tsv", "../no-folder"]
    links = " ".join(f"[link]({target})" for target in targets)
    page = f'{FILES["docs/page.md"]}\n{links}\n\n<img src="absent.png">\n'
    result = build(tmp_path, {"docs/page.md": page, "docs/stray.md": "# Stray\n"})
    assert result.returncode != 0
    for name in ("gone.md", "no-such-anchor", "not-here", "lost.tsv", "no-folder", "absent.png", "stray.md"):
        assert name in result.stderr


def leaves(config):
    for key, value in config.items():
        yield from leaves(value) if isinstance(value, dict) and value else [key]


def test_the_references_have_every_flag_and_every_key_of_the_config(site):
    page = re.sub(r"<[^>]+>", "", (site / "docs/reference/all.html").read_text("utf-8"))
    words = set(re.findall(r"[\w-]+", page))
    flags = {flag for command in (main, *main.commands.values()) for option in command.params for flag in option.opts}
    assert {flag for flag in flags if flag.startswith("--")} <= words
    assert set(leaves(yaml.safe_load((ROOT / "config/config.yaml").read_text("utf-8")))) <= words


def test_the_python_reference_has_every_name_of_the_package():
    documented = set(re.findall(r"^\.\. auto\w+:: bisslb\.(\w+)", PYTHON_PAGE, re.MULTILINE))
    assert set(bisslb.__all__) - documented == {"__version__"}


def test_the_examples_of_the_python_reference_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "resources/examples", "resources/examples")
    Path("examples.py").write_text("\n".join(re.findall(r"```python\n(.*?)```", PYTHON_PAGE, re.DOTALL)), "utf-8")
    variables = runpy.run_path("examples.py")
    assert variables["accuracy"] > 0.8
    assert bisslb.load("model.npz").n_biclusters_ == 3
    assert sorted(variables["adata"].obs["bisslb_main"].value_counts()) == [40, 60, 60, 80]
    assert variables["findings"].ari == 1
