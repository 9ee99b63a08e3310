"""What is known of each marker beside its name: a gene's symbol, a taxon, or a place on a chromosome."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from bisslb.structure import Side

Details = Mapping[str, Sequence[str]]  # by title, one text a line

_BLANK = {"", "na", "nan", "none", "<na>", "."}
_CHROMOSOME = re.compile(r"#?(chr|chrom|chromosome|contig|seqnames?)", re.IGNORECASE)
_POSITION = re.compile(r"pos|position|bp|start", re.IGNORECASE)
_SYMBOL = re.compile(r"((gene|feature|hgnc|hugo)[ _.]?)?(short_)?(symbol|name)s?|gene", re.IGNORECASE)
_LINEAGE = re.compile(r".*(taxon|lineage).*", re.IGNORECASE)
_RANK = re.compile(r"kingdom|domain|phylum|class|order|family|genus|species", re.IGNORECASE)
_IDENTIFIER = re.compile(r"(.*[ _.])?ids?", re.IGNORECASE)
_NO_TAXON = re.compile(r"(unclassified|uncultured|unassigned|unknown).*", re.IGNORECASE)
_NUMBER_OR_FLAG = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?|[-+]?inf|true|false", re.IGNORECASE)
_MOSTLY = 0.8  # of a bicluster's markers


def captions(names: Sequence[str], own: Details, given: Details) -> list[str]:
    """A few words to show beside each name, from the table that the user has ``given`` or else the file's ``own``."""
    choices = [_recognised(given), *given.values(), _recognised(own), _descriptive(own)]
    choices = [texts for texts in choices if texts and list(texts) != list(names)]
    found = [""] * len(names)
    for texts in reversed(choices):
        found = [
            text if _is_filled(text) and text != name else other
            for text, name, other in zip(texts, names, found, strict=True)
        ]
    return found


def loci(details: Details) -> list[tuple[str, int] | None]:
    """Each line's chromosome and position where it has both; empty if the details have no such columns."""
    chromosomes, positions = _titled(details, _CHROMOSOME), _titled(details, _POSITION)
    if not (chromosomes and positions):
        return []
    return [
        (chromosome, int(position)) if _is_filled(chromosome) and position.isdecimal() else None
        for chromosome, position in zip(chromosomes, positions, strict=True)
    ]


def shared_locus(places: Sequence[tuple[str, int] | None]) -> str:
    """The stretch of one chromosome that holds most of ``places``, if there is one."""
    known = [place for place in places if place]
    if len(known) < 2:
        return ""
    ((chromosome, count),) = Counter(chromosome for chromosome, _ in known).most_common(1)
    if count < _MOSTLY * len(places):
        return ""
    positions = [position for other, position in known if other == chromosome]
    return f"{_chromosome_name(chromosome)}:{min(positions):,}-{max(positions):,} ({count} of {len(places)})"


def _recognised(details: Details) -> Sequence[str]:
    """Symbols, taxa or positions, if the titles show that the details hold any."""
    if symbols := _titled(details, _SYMBOL):
        return symbols
    if lineages := _titled(details, _LINEAGE):
        return [_finest_taxon(re.split("[;|]", lineage)) for lineage in lineages]
    if len(ranks := [texts for title, texts in details.items() if _RANK.fullmatch(title)]) > 1:
        return [_finest_taxon(lineage) for lineage in zip(*ranks, strict=True)]
    return [f"{_chromosome_name(place[0])}:{place[1]:,}" if place else "" for place in loci(details)]


def _descriptive(details: Details) -> Sequence[str]:
    """The first column of words that tell the lines apart; statistics, flags and further identifiers say little."""
    for title, texts in details.items():
        words = {text for text in texts if _is_filled(text) and not _NUMBER_OR_FLAG.fullmatch(text)}
        if 2 * len(words) > len(texts) and not _IDENTIFIER.fullmatch(title):
            return texts
    return []


def _finest_taxon(lineage: Sequence[str]) -> str:
    """Without a rank's prefix, as in ``g__``, or mothur's confidence, as in ``(100)``."""
    taxa = [re.sub(r"^(\w|D_\d+)__|\(\d+\)$", "", taxon.strip()) for taxon in lineage]
    named = [taxon for taxon in taxa if _is_filled(taxon) and not _NO_TAXON.fullmatch(taxon)]
    is_bare_species = len(named) > 1 and named[-1].islower()
    return " ".join(named[-2:] if is_bare_species else named[-1:])


def _titled(details: Details, title: re.Pattern[str]) -> Sequence[str]:
    return next((details[found] for found in details if title.fullmatch(found)), [])


def _chromosome_name(text: str) -> str:
    return f"chr{text}" if re.fullmatch(r"\d+|[XYZW]|MT?", text) else text


def _is_filled(text: str) -> bool:
    return text.lower() not in _BLANK


def add_details(side: Side, own: Details, given: Details) -> None:
    """``own`` came with the matrix, and ``given`` from a table of the user's, which takes precedence."""
    details = {**given, **{title: own[title] for title in own if title not in given}}
    side.details = {title: texts for title, texts in details.items() if list(texts) != list(side.names)}
    found = captions(side.names, own, given)
    side.captions = found if any(found) else ()
