#!/usr/bin/env bash
# Snakemake runs this once, inside the new environment. R only warns of a failed install, hence library().
# If R has no repository configured, the first of its own list of mirrors is used.
set -euo pipefail
Rscript -e '.libPaths(.Library, include.site = FALSE)' \
    -e 'if ("@CRAN@" %in% getOption("repos")) chooseCRANmirror(ind = 1, local.only = TRUE)' \
    -e 'remotes::install_version("BiBitR", "0.3.1", repos = getOption("repos"), upgrade = "never")' \
    -e 'library(BiBitR)'
