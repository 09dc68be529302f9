# subtypes() beside its peers: the known classes that each recovers, and in what time. The measure,
# the plain reference and the planted designs come from the shared folder.

scripts <- c("data.R", "report.R", "bench/peers.R", "bench/python.R", "bench/unpast.R")
for (file in scripts) source(file.path("tools", file))
library(mfabiclust)

seeded_subtypes <- function(seed, x) timed(seed, subtypes(mfabiclustAuto(x)))$value

as_memberships <- function(labels) outer(labels, unique(labels), "==")

# Each method's ranked sets of samples, with its seed and its time.
recovery_runs <- function(set, reference, unpast) {
  run <- function(method, seed, samples, seconds) mget(c("method", "seed", "samples", "seconds"))
  seeds <- lapply(1:3, function(seed) {
    ours <- timed(seed, mfabiclustAuto(set$x))
    fit <- ours$value
    lists <- list(subtypes = subtypes(fit)$samples, clusters = as_memberships(fit$classification))
    Map(run, names(lists), seed, lapply(lists, for_all_samples, nrow(set$x), fit), ours$seconds)
  })
  logged <- reference$reference_log(set$x)
  plain <- timed(1, reference$reference_biclusters(logged)$samples)
  peers <- list(run("reference", 1, plain$value, plain$seconds))
  if (!is.null(unpast)) {
    prepared <- reference$reference_top(logged, 1000)
    consensus <- timed(1, by_consensus(prepared)) # nolint: object_usage.
    theirs <- unpast(reference$reference_top(logged, 2000))
    peers <- c(peers, list(
      run("consensus", 1, as_memberships(consensus$value), consensus$seconds),
      run("UnPaSt", 1, theirs$samples, theirs$seconds)
    ))
  }
  c(unlist(seeds, recursive = FALSE, use.names = FALSE), peers)
}

# A set's recovery is the mean over all its known factors.
recovery_rows <- function(set, name, sets, reference, unpast = NULL) {
  message("Subtypes: ", name)
  factors <- if (is.null(set$factors)) list(set$class) else set$factors
  recovery <- function(samples, budget) {
    mean(vapply(factors, reference$class_recovery, 0, samples = samples, budget = budget))
  }
  do.call(rbind, lapply(recovery_runs(set, reference, unpast), function(run) {
    data.frame(
      sets, name, run[c("method", "seed")],
      first10 = recovery(run$samples, 10), first20 = recovery(run$samples, 20), run["seconds"]
    )
  }))
}

# For each method, the median over its seeds of the mean over the sets.
recovery_overview <- function(rows) {
  measures <- c("first10", "first20", "seconds")
  means <- stats::aggregate(rows[measures], rows[c("sets", "method", "seed")], mean)
  medians <- stats::aggregate(means[measures], means[c("sets", "method")], stats::median)
  medians[order(medians$sets, -medians$first20), ]
}

# For each column of `classes`, the subtype among the first 20 that matches it best, and the number
# of supported ones that match it nearly as well.
best_matches <- function(found, classes) {
  first <- found$samples[, utils::head(found$table$subtype, 20), drop = FALSE]
  do.call(rbind, lapply(colnames(classes), function(class) {
    ari <- c(apply(first, 2, agreement, class = classes[, class]), 0) # nolint: object_usage.
    best <- which.max(ari)
    copies <- sum(ari[which(found$table$supported[seq_len(ncol(first))])] > 0.8 * ari[[best]])
    data.frame(class, ari = ari[[best]], rank = best, supported = copies)
  }))
}

# `design(seed)` gives a matrix `x` and its `classes`. The result has the medians of three seeds.
class_rows <- function(design, data) {
  rows <- do.call(rbind, lapply(1:3, function(seed) {
    set <- design(seed)
    best_matches(seeded_subtypes(seed, set$x), set$classes)
  }))
  by <- list(class = factor(rows$class, unique(rows$class)))
  cbind(data, stats::aggregate(rows[c("ari", "rank", "supported")], by, stats::median))
}

known_class_results <- function(reference) {
  set <- load_set("ALL", "ALL")
  leukaemia <- list(x = set, classes = cbind(
    "T cells" = startsWith(as.character(set$BT), "T"), "ALL1/AF4" = set$mol.biol == "ALL1/AF4",
    "E2A/PBX1" = set$mol.biol == "E2A/PBX1", "BCR/ABL" = set$mol.biol == "BCR/ABL",
    sex = set$sex == "F"
  ))
  golub <- load_set("Golub_Merge", "golubEsets")
  lineages <- list(x = golub, classes = cbind(
    "B cells" = golub$T.B.cell %in% "B-cell", "T cells" = golub$T.B.cell %in% "T-cell",
    AML = golub$ALL.AML == "AML"
  ))
  planted <- function(genes, shift) {
    function(seed) {
      set <- withr::with_seed(seed, reference$planted_biclusters(genes = genes, shift = shift))
      list(x = set$x, classes = `colnames<-`(set$samples, paste0(100 * colMeans(set$samples), "%")))
    }
  }
  designs <- list(
    "ALL" = function(seed) leukaemia, "Golub" = function(seed) lineages,
    "20 genes at 2 deviations" = planted(20, 2), "10 genes at 3 deviations" = planted(10, 3)
  )
  do.call(rbind, unname(Map(class_rows, designs, names(designs))))
}

# How often data without subtypes is said to have a distinct one, a supported one, and any.
false_subtype_results <- function(reference, sizes = rep(c(30, 60, 200, 500), c(8, 6, 4, 2))) {
  modules <- function(draw) function(n) reference$planted_biclusters(n, NULL, draw = draw)$x
  designs <- list(
    "Gaussian modules" = modules(stats::rnorm), "skewed modules" = modules(stats::rexp),
    "heavy-tailed modules" = modules(function(n) stats::rt(n, 3)),
    noise = function(n) matrix(stats::rnorm(n * 2000), n)
  )
  do.call(rbind, lapply(names(designs), function(data) {
    tables <- lapply(seq_along(sizes), function(seed) {
      seeded_subtypes(seed, withr::with_seed(seed, designs[[data]](sizes[seed])))$table
    })
    runs_with <- function(holds) sum(vapply(tables, function(table) any(holds(table)), NA))
    data.frame(
      data, runs = length(sizes), distinct = runs_with(function(table) table$kind == "distinct"),
      supported = runs_with(function(table) table$supported),
      any = runs_with(function(table) nrow(table) > 0)
    )
  }))
}

# The tables, under the names by which they are saved.
subtype_results <- function(corpus = corpus_sets("bulk"), studies = bulk_studies()) {
  reference <- bicluster_reference()
  unpast <- unpast_runner() # nolint: object_usage.
  on_each <- function(data, ...) {
    do.call(rbind, Map(recovery_rows, data, names(data), MoreArgs = list(...)))
  }
  rows <- rbind(
    on_each(corpus, sets = "corpus", reference = reference, unpast = unpast),
    on_each(studies, sets = "studies", reference = reference)
  )
  list(
    "subtypes-sets" = rows, subtypes = recovery_overview(rows),
    "subtypes-classes" = known_class_results(reference),
    "subtypes-false" = false_subtype_results(reference)
  )
}

tables <- subtype_results()
for (name in names(tables)) save_table(rounded(tables[[name]]), name)
