"""Made-up interactions in the real file's format, for running the workflow offline."""

import os

import numpy as np

from bisslb.atomic import write_text

_MITAB_HEADER = (
    "ID interactor A\tID interactor B\tAlt. ID interactor A\tAlt. ID interactor B\tAlias(es) interactor A\t"
    "Alias(es) interactor B\tInteraction detection method(s)\tPublication 1st author(s)\tPublication Identifier(s)\t"
    "Taxid interactor A\tTaxid interactor B\tInteraction type(s)\tSource database(s)\tInteraction identifier(s)\t"
    "Confidence value(s)\tProcessing Status\t"
)


def write_interactions(
    path: str | os.PathLike[str], seed: int, *, n_proteins: int = 300, n_complexes: int = 10
) -> None:
    """Write DIP's PSI-MI TAB: dense complexes on a sparse background.

    As in the real file there are self-interactions, repeats, isoforms, mouse proteins and some with no accession.
    """
    rng = np.random.default_rng(seed)
    pairs = [(a, b) for a, b in enumerate(rng.integers(n_proteins, size=n_proteins))]
    for _ in range(n_complexes):
        members = rng.choice(n_proteins, size=min(n_proteins, int(rng.integers(7, 15))), replace=False)
        pairs += [(a, b) for a in members for b in members if a <= b and rng.random() < 0.85]
    pairs += [(b, a) for a, b in pairs[::40]]
    identifiers = [f"DIP-{number}N|uniprotkb:SYN{number:05d}" for number in range(n_proteins)]
    for number in range(1, n_proteins, 30):
        identifiers[number] = f"DIP-{number}N|uniprotkb:SYN{number - 1:05d}-2"
    for number in range(2, n_proteins, 30):
        identifiers[number] = f"DIP-{number}N"
    taxa = np.where(rng.random(n_proteins) < 0.05, "taxid:10090(Mus musculus)", "taxid:9606(Homo sapiens)")
    lines = [_MITAB_HEADER]
    for number, at in enumerate(rng.permutation(len(pairs)), 1):
        a, b = pairs[at]
        lines.append(
            f"{identifiers[a]}\t{identifiers[b]}\t -\t-\t-\t-\tMI:0045(experimental interaction detection)\t-\t-\t"
            f"{taxa[a]}\t{taxa[b]}\tMI:0218(physical interaction)\tsynthetic\tDIP-{number}E\t-\t-\t\t-"
        )
    write_text(path, "\n".join(lines) + "\n")
