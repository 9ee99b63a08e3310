"""The paper's Section 4.1: HapMap genotypes against ancestry."""
