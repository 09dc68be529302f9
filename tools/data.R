# The data of the study and the benchmark. Each set is a list of `x`, with samples in rows, and the
# known `class`.

shared_file <- function(...) {
  root <- Sys.getenv("MFABICLUST_SHARED")
  if (!nzchar(root)) stop("Set MFABICLUST_SHARED to a folder that holds ", file.path(...), ".")
  file.path(root, ...)
}

load_set <- function(name, package) {
  loadNamespace("Biobase")
  found <- new.env()
  if (nzchar(system.file(package = package))) {
    utils::data(list = name, package = package, envir = found)
  } else {
    load(shared_file("data", paste0(name, ".rda")), found)
  }
  found[[name]]
}

standardise_samples <- function(x) t(scale(t(x)))

alon_data <- function() {
  set <- load_set("colonCA", "colonCA")
  list(x = standardise_samples(log(t(Biobase::exprs(set)))), class = set$class)
}

# `varying` keeps the probes that pass the usual filter for these arrays.
golub_data <- function(varying = FALSE) {
  set <- load_set("Golub_Merge", "golubEsets")
  x <- pmin(pmax(t(Biobase::exprs(set)), 100), 16000)
  high <- apply(x, 2, max)
  low <- apply(x, 2, min)
  if (varying) x <- x[, high > 5 * low & high > low + 500]
  list(x = standardise_samples(log(x)), class = set$ALL.AML)
}

leukaemia_data <- function() {
  set <- load_set("ALL", "ALL")
  list(x = t(Biobase::exprs(set)), class = substr(set$BT, 1, 1))
}

# Without the shared folder, gclus's copy stands in. It differs in two cells.
wine_data <- function() {
  found <- new.env()
  if (nzchar(Sys.getenv("MFABICLUST_SHARED"))) {
    load(shared_file("data", "wine.RData"), found)
  } else {
    utils::data("wine", package = "gclus", envir = found)
  }
  list(x = scale(found$wine[-1]), class = found$wine[[1]])
}

# As in the paper, the labels pick the genes.
by_t_test <- function(set, count) {
  chance <- apply(set$x, 2, function(gene) stats::t.test(gene ~ set$class)$p.value)
  replace(set, "x", list(scale(set$x[, rank(chance, ties.method = "first") <= count])))
}

by_variance <- function(set, count) {
  distinct <- set$x[, !duplicated(t(set$x))]
  replace(set, "x", list(scale(mfabiclust::filterFeatures(distinct, count))))
}

# Rows from the model with t = d = 1, shared groups, and cluster means of spread `apart`.
planted_data <- function(n, p, G, q, apart = 1) {
  class <- rep_len(seq_len(G), n)
  means <- matrix(stats::rnorm(G * p, sd = apart), G)
  factors <- matrix(stats::rnorm(n * q), n)
  x <- matrix(0, n, p)
  for (j in seq_len(p)) x[, j] <- means[class, j] + factors[, 1 + j %% q] + stats::rnorm(n)
  list(x = x, class = class)
}
