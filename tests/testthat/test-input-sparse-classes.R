skip_if_not_installed("Matrix")

# A stand-in for a class of SparseArray or BPCells, with only methods that both packages document.
# Returns a function that wraps a matrix in it, or in the real class if that is loaded.
local_sparse_class <- function(parent, envir = parent.frame()) {
  if (methods::isClass(parent)) {
    return(function(x) methods::as(Matrix::Matrix(x, sparse = TRUE), parent))
  }
  where <- new.env(parent = globalenv())
  methods::setPackageName(".GlobalEnv", where)
  name <- paste0("Mock", parent)
  methods::setClass(parent, methods::representation("VIRTUAL"), where = where)
  make <- methods::setClass(name, list(values = "ANY"), contains = parent, where = where)
  methods::setMethod("dim", name, function(x) dim(x@values), where = where)
  methods::setMethod("dimnames", name, function(x) dimnames(x@values), where = where)
  methods::setMethod("[", name, where = where, function(x, i, j, ..., drop = TRUE) {
    if (missing(i)) i <- seq_len(nrow(x))
    if (missing(j)) j <- seq_len(ncol(x))
    make(values = x@values[i, j, drop = FALSE])
  })
  methods::setAs(name, "dgCMatrix", function(from) from@values, where = where)
  .S3method("as.matrix", name, function(x, ...) as.matrix(x@values))
  withr::defer(for (class in c(name, parent)) methods::removeClass(class, where), envir)
  function(x) make(values = Matrix::Matrix(x, sparse = TRUE))
}

for (parent in c("SparseArray", "IterableMatrix")) {
  test_that(paste("a bare", parent, "gives the results of its values"), {
    wrap <- local_sparse_class(parent)
    x <- two_clusters()
    fit <- small_fit(wrap(x))
    expect_same_fit(fit, small_fit(x))
    expect_equal(predict(fit, wrap(x))$z, fit$z)
    expect_identical(colnames(filterFeatures(wrap(x), 3)), colnames(filterFeatures(x, 3)))

    withr::local_options(mfabiclust.blockCells = 5000)
    class <- rep_len(1:3, 90)
    rates <- 0.5 + 4 * outer(class, ceiling(1:300 / 30), "==")
    counts <- withr::with_seed(1, matrix(stats::rpois(length(rates), rates), 90))
    found <- withr::with_seed(1, mfabiclustAuto(wrap(counts), verbose = FALSE))
    expect_identical(ari(found$classification, class), 1)
    expect_identical(predict(found, wrap(counts))$classification, found$classification)
  })
}
