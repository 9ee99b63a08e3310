"""One self-contained HTML page to browse a result."""

import base64
from typing import Any

import jinja2

from bisslb.analysis.known.scoring import known_scores
from bisslb.analysis.report import sections
from bisslb.analysis.report.figures import n_mixed_rows
from bisslb.analysis.report.first_screen import label_table, leading_lines
from bisslb.analysis.report.opening import opening, percent
from bisslb.analysis.report.page_data import listed_biclusters, packed_data
from bisslb.analysis.tables.enrichment import SIGNIFICANT
from bisslb.analysis.tables.groups import Tables


def page_html(tables: Tables, record: dict[str, Any], name: str, images: dict[str, bytes]) -> str:
    """``record`` is ``run.json``, or as much of it as there is. ``images`` are the figures as PNG."""
    structure, listed = tables.structure, listed_biclusters(tables)
    summary = tables.summary.iloc[listed]
    scores = record["scores"] if "scores" in record else known_scores(structure, tables.ari, None, [])
    return _template("report.html").render(
        **_first_screen(tables, record["method"]),
        run=record,
        name=name,
        n_biclusters=len(structure),
        n_listed=len(listed),
        scores=scores,
        signatures=tables.signatures.summary.to_dict("records") if tables.signatures else [],
        label_table=label_table(tables),
        groupings=sections.other_groupings(tables),
        comparisons=sections.comparisons(tables),
        pairs=sections.significant_pairs(tables),
        duplicates=sections.duplicate_sets(tables),
        mixed=(n_mixed_rows(tables), sections.n_between_groups(tables)) if "shares" in images else None,
        significant=SIGNIFICANT,
        annotated=(len(tables.annotations), len(set().union(*tables.annotations.values()))),
        fields=[title for title in summary if summary[title].notna().any()],
        images={figure: base64.b64encode(image).decode() for figure, image in images.items()},
        data=packed_data(tables, listed),
    )


def notebook_html(tables: Tables, method: str) -> str:
    """The opening and the table of main groups, with no script and no style beyond its own."""
    return _template("notebook.html").render(**_first_screen(tables, method))


def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("bisslb.analysis.report", "assets"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"grouped": "{:,}".format, "percent": percent}
    return environment.get_template(name)


def _first_screen(tables: Tables, method: str) -> dict[str, Any]:
    structure = tables.structure
    own, across = (
        "node" if structure.network else structure.sides[axis].axis for axis in (structure.grouped, structure.marking)
    )
    return {
        "opening": opening(tables, method),
        "leaders": leading_lines(tables),
        "has_tree": tables.main is not None and tables.main.in_tree,
        "is_chosen": tables.main is not None and bool(tables.main.choice),
        "of_values": tables.variables is not None,
        "own": own,
        "across": across,
    }
