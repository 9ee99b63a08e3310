"""The names of the bulk files of HapMap release 24."""

RELEASE24_CHROMOSOMES = (*map(str, range(1, 23)), "X")
RELEASE24_POPULATIONS = ("CEU", "YRI", "JPT+CHB")


def release24_name(chromosome: str | int, population: str) -> str:
    """The name of one bulk file of HapMap release 24."""
    return f"genotypes_chr{chromosome}_{population}_r24_nr.b36_fwd.txt.gz"
