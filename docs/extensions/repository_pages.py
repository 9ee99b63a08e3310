"""Make a site of Markdown that was written to be read in the repository.

MyST already follows links to pages and files. This adds the sidebar, the front page, and links to folders.
"""

import shutil
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx

_IN_NAVIGATION = ("docs/", "config/")  # other pages, such as the published tables, are reached by links alone


def add_navigation(app: Sphinx, page: str, source: list[str]) -> None:
    """Append the sidebar to the README, which thus needs no markup that only Sphinx reads."""
    if page == app.config.root_doc:
        for caption, pages in app.config.navigation.items():
            source[0] += "\n".join(["\n\n```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```\n"])
    elif not page.startswith(_IN_NAVIGATION):
        app.env.metadata[page]["orphan"] = True


def link_folders(app: Sphinx, tree: nodes.document) -> None:
    """Point each link to a folder at a page that lists its files."""
    for link in list(tree.findall(pending_xref)):
        if link["reftype"] != "myst" or link["refdomain"]:
            continue
        name, path = app.env.relfn2path(link["reftarget"])
        if Path(path).is_dir() and Path(path).is_relative_to(app.srcdir) and Path(path) != app.srcdir:
            app.env.metadata[app.env.docname].setdefault("folders", []).append(name)
            address = app.builder.get_relative_uri(app.env.docname, f"{name}/index")
            link.replace_self(nodes.reference("", "", *link.children, refuri=address, internal=True))


def list_folders(app: Sphinx) -> Iterator[tuple[str, dict[str, Any], str]]:
    """Write those pages, and copy the files that they list into the site."""
    for name in {name for facts in app.env.metadata.values() for name in facts.get("folders", ())}:
        source, target = app.srcdir / name, app.outdir / name
        shutil.copytree(source, target, ignore=shutil.ignore_patterns(".*", "__pycache__"), dirs_exist_ok=True)
        items = []
        for file in sorted(path.relative_to(source) for path in source.rglob("*")):
            if (target / file).is_file():
                is_page = app.env.path2doc(source / file) in app.env.found_docs
                address = quote((file.with_suffix(".html") if is_page else file).as_posix())
                items.append(f'<li><a href="{address}">{escape(file.as_posix())}</a></li>')
        body = f"<h1>{escape(name)}</h1><ul>{''.join(items)}</ul>"
        yield f"{name}/index", {"title": escape(name), "body": body}, "page.html"


def add_front_page(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(app.outdir / f"{app.config.root_doc}.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.add_config_value("navigation", {}, "env")
    app.connect("source-read", add_navigation)
    app.connect("doctree-read", link_folders)
    app.connect("html-collect-pages", list_folders)
    app.connect("build-finished", add_front_page)
