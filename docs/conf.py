"""The manual's settings for Sphinx. `make docs` builds it with the repository's root as the source folder."""

import sys
from pathlib import Path

from sphinx.application import Sphinx

from bisslb import __version__

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "docs/extensions"))

project, release = "bisslb", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "repository_pages", "generated_tables"]

# The sidebar. A page under docs/ or config/ that is not listed here fails the build.
navigation = {
    "Tutorials": [
        "docs/tutorials/cells",
        "docs/tutorials/genotypes",
        "docs/tutorials/mutations",
        "docs/tutorials/mixed-table",
        "docs/tutorials/signatures",
    ],
    "Your own data": ["docs/inputs", "docs/outputs"],
    "Methods": ["docs/search", "docs/method", "docs/signatures", "docs/competitors", "docs/scores", "docs/benchmarks"],
    "The study": ["docs/reproducing", "config/README", "docs/data", "docs/departures", "docs/originals"],
    "Reference": ["docs/reference/commands", "docs/reference/python", "docs/reference/config"],
    "Contributing": ["docs/architecture"],
}

root_doc = "README"
source_suffix = {".md": "markdown"}
include_patterns = ["README.md", "docs/**", "config/**", "resources/**", "results/published/**", "tests/fixtures/**"]
exclude_patterns = [".*", "build", "data"]  # not even searched, since they are large

myst_heading_anchors = 4  # the same anchors as GitHub makes
myst_enable_extensions = ["html_image"]
smartquotes = False  # it would turn the -- of an option into a dash

autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_google_docstring = False
napoleon_custom_sections = [("Attributes", "params_style")]  # so that the words of a type are not taken for links
napoleon_use_param = False
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"bisslb {release}"
html_copy_source = False
html_show_copyright = False


def skip_generated(app: Sphinx, what: str, name: str, member: object, skip: bool, options: object) -> bool | None:
    """Leave out the members that scikit-learn and named tuples add to a class."""
    return name.endswith("_request") or str(member.__doc__).startswith("Alias for field") or None


def setup(app: Sphinx) -> None:
    app.connect("autodoc-skip-member", skip_generated)
