"""The files that belong with a file. Standard library only: the workflow lists them among a job's inputs."""

from pathlib import Path

_PACKED = (".gz", ".bgz", ".bz2", ".xz", ".zip")
# For each ending of a file's name: the role of a companion, and the endings that it may have in its place.
_SETS: dict[str, dict[str, tuple[str, ...]]] = {
    ".bed": {"snps": (".bim", ".BIM"), "samples": (".fam", ".FAM")},
    ".ped": {"snps": (".map", ".MAP")},
    ".tped": {"samples": (".tfam", ".TFAM")},
    ".012": {"snps": (".012.pos",), "samples": (".012.indv",)},
    "matrix.mtx": {"features": ("features.tsv", "genes.tsv", "peaks.bed"), "barcodes": ("barcodes.tsv",)},
    ".mtx": {
        "features": (".genes.txt", ".genes.tsv", ".features.tsv", "_genes.tsv", "_features.tsv"),
        "barcodes": (".barcodes.txt", ".barcodes.tsv", "_barcodes.tsv"),
        "rows": (".mtx_rows", ".rownames", ".rows"),
        "columns": (".mtx_cols", ".colnames", ".cols"),
    },
}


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


def files_beside(path: Path) -> list[Path]:
    """Every other file that reading ``path`` may open."""
    main = main_file(path)
    return [main] * (main != path) + list(companions(main).values())
