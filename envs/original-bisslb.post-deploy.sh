#!/usr/bin/env bash
# Snakemake runs this once, inside the new environment. R only warns of a failed install, hence library().
set -euo pipefail
Rscript -e '.libPaths(.Library, include.site = FALSE)' \
    -e 'remotes::install_github("Sijianf/BiSSLB@9a5a118", upgrade = "never")' \
    -e 'library(BiSSLB)'
