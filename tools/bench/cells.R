# The benchmark's parts for single cells.

# Sparse counts with genes in rows. Twelve types, from a quarter of the cells down to 1%, each
# raise or lower 4% of the genes, and the cells' depths vary about fourfold.
planted_cells <- function(n, genes = 4000L) {
  class <- sample(12, n, replace = TRUE, prob = 0.75^(0:11))
  base <- stats::rlnorm(genes, -2.5, 1.4)
  changed <- stats::rbinom(12 * genes, 1, 0.04) * stats::rnorm(12 * genes, sd = 1.2)
  means <- base * matrix(exp(changed), genes)
  blocks <- lapply(split(class, seq_len(n) %/% 2000), function(types) {
    expected <- means[, types] * rep(stats::rlnorm(length(types), 0, 0.35), each = genes)
    counts <- stats::rpois(length(expected), expected)
    at <- which(counts > 0L) - 1L
    list(i = at %% genes, x = counts[at + 1L], sizes = tabulate(at %/% genes + 1L, length(types)))
  })
  joined <- function(name) unlist(lapply(blocks, `[[`, name), use.names = FALSE)
  counts <- methods::new(
    methods::getClass("dgCMatrix", where = asNamespace("Matrix")),
    i = joined("i"), x = as.double(joined("x")), p = c(0L, cumsum(joined("sizes"))),
    Dim = as.integer(c(genes, n))
  )
  list(counts = counts, class = class)
}

by_louvain <- function(counts) {
  sizes <- Matrix::colSums(counts)
  counts@x <- log1p(counts@x / rep(sizes / mean(sizes), diff(counts@p)))
  variances <- Matrix::rowMeans(counts^2) - Matrix::rowMeans(counts)^2
  cells <- Matrix::t(counts[rank(-variances, ties.method = "first") <= 2000, ])
  parts <- irlba::irlba(cells, 30, center = Matrix::colMeans(cells))
  scores <- parts$u * rep(parts$d, each = nrow(cells))
  graph <- bluster::NNGraphParam(cluster.fun = "louvain", BPPARAM = BiocParallel::MulticoreParam(2))
  bluster::clusterRows(scores, graph)
}

# As `in_new_process()`. The script leaves the time of loading and compiling out.
by_scanpy <- function(counts) {
  folder <- withr::local_tempdir()
  for (slot in c("i", "p", "x", "Dim")) writeBin(attr(counts, slot), file.path(folder, slot))
  script <- file.path("tools", "bench", "scanpy_peer.py")
  # scanpy 1.11 cannot read the sparse arrays of later versions of pynndescent.
  python <- python_with(c("scanpy==1.11.5", "igraph", "pynndescent<0.6"), "scanpy")
  printed <- run_python(python, c(script, folder))
  stopifnot(length(printed) == ncol(counts) + 1)
  list(seconds = as.double(printed[1]), value = as.integer(printed[-1]))
}

# `x` is a container, or the name of an HDF5 file in the format of 10x Genomics.
cluster_cells <- function(x) {
  work <- function(x) {
    if (is.character(x)) {
      counts <- HDF5Array::TENxMatrix(x, "matrix")
      x <- SummarizedExperiment::SummarizedExperiment(list(counts = counts))
    }
    unname(mfabiclust::mfabiclustAuto(x)$classification)
  }
  in_new_process(x, work, c("mfabiclust", "SummarizedExperiment", if (is.character(x)) "HDF5Array"))
}

as_container <- function(counts) SummarizedExperiment::SummarizedExperiment(list(counts = counts))

as_hdf5 <- function(counts, file) {
  rhdf5::h5createFile(file)
  rhdf5::h5createGroup(file, "matrix")
  parts <- list(
    data = as.integer(counts@x), indices = counts@i, indptr = counts@p, shape = counts@Dim
  )
  for (name in names(parts)) {
    path <- paste0("matrix/", name)
    size <- length(parts[[name]])
    rhdf5::h5createDataset(
      file, path, size, storage.mode = "integer", chunk = min(size, 1e5), level = 1
    )
    rhdf5::h5write(parts[[name]], file, path)
  }
  file
}

describe_cells <- function(counts) {
  sizes <- format(dim(counts), big.mark = ",", scientific = FALSE, trim = TRUE)
  paste(sizes[2], "cells x", sizes[1], "genes")
}

against_peers <- function(n) {
  set <- planted_cells(n)
  ours <- cluster_cells(as_container(set$counts))
  peers <- list(
    "irlba and Louvain" = in_new_process(set$counts, by_louvain, c("irlba", "bluster")),
    scanpy = by_scanpy(set$counts)
  )
  work <- describe_cells(set$counts)
  do.call(rbind, Map(peers, names(peers), f = function(peer, name) {
    errors <- 1 - vapply(list(ours$value, peer$value), agreement, 0, class = set$class)
    rbind(
      result(work, name, c(ours$seconds, peer$seconds), target = 0.5),
      result(paste("1 - ARI,", work), name, errors, target = 1, unit = "")
    )
  }))
}

bench_cells <- function() do.call(rbind, lapply(c(2e4, 1e5), against_peers))

bench_million <- function(n = 1e6) {
  set <- planted_cells(n, genes = 2000L)
  tenth <- cluster_cells(as_container(set$counts[, seq_len(n / 10)]))
  whole <- cluster_cells(as_container(set$counts))
  on_disk <- cluster_cells(as_hdf5(set$counts, withr::local_tempfile(fileext = ".h5")))
  stopifnot(identical(on_disk$value, whole$value))

  work <- describe_cells(set$counts)
  allowed <- 1000 + 2 * as.double(utils::object.size(set$counts)) / 1e6
  memory <- function(work, against, values) result(work, against, values, target = 1, unit = "MB")
  rbind(
    result(work, "a tenth of the cells", c(whole$seconds, tenth$seconds), target = 12),
    memory(paste("Peak memory,", work), "1 GB + twice the input", c(whole$peak, allowed)),
    result("The same from an HDF5 file", "from memory", c(on_disk$seconds, whole$seconds)),
    memory("Peak memory, from an HDF5 file", "3 GB", c(on_disk$peak, 3000))
  )
}
