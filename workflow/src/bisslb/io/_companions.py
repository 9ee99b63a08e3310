"""The files that belong with a file. Standard library only: the workflow lists them among a job's inputs."""

import re
from contextlib import suppress
from pathlib import Path

_PACKED = (".gz", ".bgz", ".bz2", ".xz", ".zip")
# For each ending of a file's name: the role of a companion, and the endings that it may have in its place.
_SETS: dict[str, dict[str, tuple[str, ...]]] = {
    ".bed": {"snps": (".bim", ".BIM"), "samples": (".fam", ".FAM")},
    ".ped": {"snps": (".map", ".MAP")},
    ".tped": {"samples": (".tfam", ".TFAM")},
    ".012": {"snps": (".012.pos",), "samples": (".012.indv",)},
}
# The words by which a file beside a Matrix Market file says what it names, the usual one first.
_ROLE_WORDS = {
    "features": ("features", "genes", "peaks", "feature", "gene", "genenames"),
    "barcodes": ("barcodes", "cells", "barcode", "cell", "cellnames"),
    "rows": ("rows", "rownames", "row"),
    "columns": ("cols", "colnames", "columns", "col", "column"),
}
_FILLER_WORDS = ("names", "ids", "all", "metadata")
_TEXT_ENDINGS = ("tsv", "txt", "csv", "bed")


def plain_name(path: Path) -> str:
    return path.stem if path.suffix.lower() in _PACKED else path.name


def main_file(path: Path) -> Path:
    """``path`` itself, or the matrix in a 10x folder."""
    if not path.is_dir():
        return path
    inside = sorted(file for file in path.glob("[!.]*") if plain_name(file).endswith(".mtx"))
    return inside[0] if len(set(map(plain_name, inside))) == 1 else path


def companions(path: Path, ending: str | None = None) -> dict[str, Path]:
    """The companions that exist, by role. ``ending`` stands in for the file's own, when its content has told."""
    name = plain_name(path) if ending is None else Path(plain_name(path)).stem + ending
    found: dict[str, Path] = {}
    for own, roles in _SETS.items():
        if name.lower().endswith(own):
            for role, endings in roles.items():
                beside = (
                    path.with_name(name[: -len(own)] + end + packed) for end in endings for packed in ("", *_PACKED)
                )
                if file := next((file for file in beside if file.is_file()), None):
                    found.setdefault(role, file)
    return found


def names_beside_mtx(path: Path) -> dict[str, Path]:
    """The files that name the rows and columns of a Matrix Market file, by role.

    Apart from its role, such a file's name has only words of the matrix's name; the one with the most is taken. So
    ``barcodes.tsv`` goes with ``spliced.mtx``, and ``A_barcodes.tsv`` with ``A_counts.mtx`` but not ``B_counts.mtx``.
    """
    own, found = _words(path), []
    if own[-1:] != ["mtx"]:
        return {}
    with suppress(OSError):  # a folder that cannot be listed
        for file in sorted(path.parent.iterdir()):
            words = _words(file)
            is_text = bool(words) and words[-1] in _TEXT_ENDINGS
            words = words[:-1] if is_text else words
            for role, role_words in _ROLE_WORDS.items():
                for at, word in enumerate(words):
                    if word in role_words and (is_text or 0 < at == len(words) - 1) and file.name[0] != ".":
                        rest = [w for w in words[:at] + words[at + 1 :] if w in own or w not in _FILLER_WORDS]
                        if _are_among(rest, own) and file.is_file():
                            found.append(((-len(rest), len(words), role_words.index(word)), role, file))
    found.sort(key=lambda entry: entry[0])
    pair = ("rows", "columns") if found and found[0][1] in ("rows", "columns") else ("features", "barcodes")
    return {role: file for _, role, file in reversed(found) if role in pair}


def _words(path: Path) -> list[str]:
    """10x's own words may follow a prefix with nothing between."""
    name = re.sub(r"(matrix|features|genes|peaks|barcodes)\.", r" \1.", plain_name(path).lower())
    return re.findall(r"[^\W_]+", name)


def _are_among(words: list[str], others: list[str]) -> bool:
    """In the same order."""
    remaining = iter(others)
    return all(word in remaining for word in words)


def files_beside(path: Path) -> list[Path]:
    """Every other file that reading ``path`` may open."""
    main = main_file(path)
    return [main] * (main != path) + list((companions(main) | names_beside_mtx(main)).values())
