#!/usr/bin/env bash
# Snakemake runs this once, inside the new environment. R only warns of a failed install, hence library().
set -euo pipefail
Rscript -e '.libPaths(.Library, include.site = FALSE)' \
    -e 'remotes::install_version("BiBitR", "0.3.1", upgrade = "never")' \
    -e 'library(BiBitR)'
