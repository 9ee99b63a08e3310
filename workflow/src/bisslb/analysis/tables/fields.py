"""Names as fields of tab-separated files: never a formula to a spreadsheet, and always recoverable."""

import re

_FORMULA = re.compile(r"""['\s]*[=+\-@]""")
_GMT_ESCAPES = str.maketrans({"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"})


def tsv_field(name: str) -> str:
    """``name`` behind an apostrophe if it could be a formula, and quoted as in CSV if it needs to be."""
    text = _guarded(name)
    return '"' + text.replace('"', '""') + '"' if re.search('["\t\r\n]', text) else text


def gmt_field(name: str) -> str:
    """As ``tsv_field``, with backslash escapes in place of quotes, which GMT lacks."""
    text = _guarded(name).translate(_GMT_ESCAPES)
    return "\\" + text if text.startswith('"') else text


def unguarded(text: str) -> str:
    """The name in a TSV field that a CSV parser has read."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _guarded(name: str) -> str:
    return "'" + name if _FORMULA.match(name) else name
