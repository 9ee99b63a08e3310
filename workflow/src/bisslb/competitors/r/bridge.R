# Runs one original program for bisslb.competitors.original: Rscript bridge.R PROGRAM FOLDER
# FOLDER holds matrix.bin and arguments.tsv, and receives one .out file for each part of the result,
# and versions.tsv.

MISSING_DEPENDENCY <- 3L

read_arguments <- function() {
  fields <- strsplit(readLines("arguments.tsv"), "\t", fixed = TRUE)
  values <- lapply(fields, function(line) type.convert(line[-1], as.is = TRUE))
  setNames(values, vapply(fields, `[`, "", 1))
}

read_input <- function() {
  stream <- file("matrix.bin", "rb")
  on.exit(close(stream))
  shape <- readBin(stream, "integer", 2, size = 4, endian = "little")
  matrix(as.numeric(readBin(stream, "raw", prod(shape))), shape[1], shape[2])
}

write_result <- function(parts) {
  for (name in names(parts)) {
    if (is.null(parts[[name]])) stop("the program's result has no ", name)
    part <- as.matrix(parts[[name]])
    # A logical matrix is written as the positions of its TRUE cells.
    values <- if (is.logical(part)) which(part) else part
    writeBin(as.numeric(c(is.logical(part), dim(part), values)), paste0(name, ".out"), endian = "little")
  }
}

# R and the loaded packages that are not part of it. The file is replaced whole, as R may be ended at any moment.
write_versions <- function() {
  own <- c("base", "compiler", "datasets", "graphics", "grDevices", "grid", "methods", "parallel", "splines", "stats",
           "stats4", "tcltk", "tools", "utils")
  packages <- setdiff(loadedNamespaces(), own)
  versions <- vapply(packages, getNamespaceVersion, "")
  writeLines(c(paste0("R\t", getRversion()), sprintf("r-%s\t%s", tolower(packages), versions)), "versions.part")
  invisible(file.rename("versions.part", "versions.tsv"))
}

give_up <- function(...) {
  writeLines(paste0(...), "missing.txt")
  quit(status = MISSING_DEPENDENCY)
}

attach_package <- function(name) {
  tryCatch(
    suppressPackageStartupMessages(library(name, character.only = TRUE)),
    error = function(error) give_up("the R package ", name, " (", conditionMessage(error), ")")
  )
  write_versions()
}

# Passes Y by name, so that an error or a stored call does not spell out the whole matrix.
call_with <- function(program, Y, arguments) {
  do.call(function(...) program(Y, ...), arguments)
}

# Slots beyond @Number are placeholders.
biclust_members <- function(result, limit = Inf) {
  kept <- seq_len(min(result@Number, limit))
  list(rows = result@RowxNumber[, kept, drop = FALSE] != 0, columns = t(result@NumberxCol[kept, , drop = FALSE]) != 0)
}

run_bimax <- function(Y, arguments) {
  attach_package("biclust")
  # biclust allocates room for `number` biclusters in advance, so a long list is reached in stages.
  number <- min(arguments$limit, 4096)
  repeat {
    result <- biclust(Y, method = BCBimax(), minr = arguments$minr, minc = arguments$minc, number = number)
    if (result@Number < number || number == arguments$limit) return(biclust_members(result))
    number <- min(arguments$limit, 4 * number)
  }
}

run_bibit <- function(Y, arguments) {
  attach_package("BiBitR")
  if (!nzchar(Sys.which("java"))) give_up("java on the PATH")
  # BiBitR compares class(Y) with one string, which is an error from R 4.2 on for a plain matrix.
  attr(Y, "class") <- "matrix"
  result <- if (arguments$noise == 0) {
    bibit(matrix = Y, minr = arguments$minr, minc = arguments$minc)
  } else {
    bibit2(matrix = Y, minr = arguments$minr, minc = arguments$minc, noise = arguments$noise)
  }
  biclust_members(result, arguments$limit)
}

run_ibbig <- function(Y, arguments) {
  attach_package("iBBiG")
  result <- call_with(iBBiG, Y, arguments)
  c(biclust_members(result), list(scores = result@Clusterscores[seq_len(result@Number)]))
}

run_gbc <- function(Y, arguments) {
  setwd(Sys.getenv("BISSLB_SOURCE_DIR")) # it loads DWL.R by a relative path
  source("GBC_EM.R")
  trials <- rep(1, nrow(Y))
  result <- call_with(GBC_EM, Y, c(arguments, list(dist.type = trials, param = trials, use.network = FALSE)))
  list(W = result[["W"]], Z = result[["Z"]], m = result[["m"]])
}

run_bisslb <- function(Y, arguments) {
  attach_package("BiSSLB")
  # Left to make its own start, the package fails once one factor remains. This is the same start, which it keeps
  # under any method but "svd".
  K <- arguments$K_init
  leading <- svd(Y, nu = K, nv = K)
  start <- list(A = leading$u %*% diag(leading$d[seq_len(K)], K), B = leading$v, method = "given")
  fit <- call_with(BiSSLB_ladder, Y, c(arguments, start))
  list(A = fit[["A"]], B = fit[["B"]], mu = fit[["mu"]])
}

# The originals write global variables, so the bridge keeps its own out of their way.
local({
  command <- commandArgs(trailingOnly = TRUE)
  setwd(command[2])
  write_versions()
  run <- get(paste0("run_", command[1]))
  Y <- read_input()
  arguments <- read_arguments()
  result <- run(Y, arguments)
  setwd(command[2])
  write_versions() # with the packages that the program loaded as it ran
  write_result(result)
})
