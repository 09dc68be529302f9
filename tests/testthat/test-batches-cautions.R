batch_cautions <- function(counts, ...) {
  set <- planted_batches(counts, ...)
  cautions <- auto_fit(set$x, adjust = data.frame(run = set$batch))$cautions
  stats::setNames(cautions$message, cautions$kind)
}

test_that("batches that share their classes raise no doubt", {
  expect_length(batch_cautions(opposite_mixes), 0)
  expect_length(batch_cautions(matrix(15, 2, 3)), 0)
  expect_length(batch_cautions(cbind(c(30, 30)), shift = 0), 0)
})

test_that("a cluster of one batch alone is named with its batch", {
  said <- batch_cautions(rbind(c(25, 25, 0), c(25, 25, 20)))
  expect_named(said, "batch_cluster")
  expect_match(said, 'Cluster 3 comes from one batch alone.*batch "b" of "run"')
})

test_that("batch and class that cannot be told apart are said to be", {
  said <- function(counts) batch_cautions(counts)[["batch_confounded"]]
  expect_match(said(diag(30, 2)), "no clusters are left")
  expect_match(said(rbind(c(30, 30, 0, 0), c(0, 0, 25, 25))), 'no cluster links batch "b"')
  expect_match(said(rbind(c(30, 30), c(25, 0))), 'single cluster in batch "b"')
})

test_that("a batch of one sample is a warning and a caution, which update() keeps", {
  set <- planted_batches(matrix(15, 2, 3))
  expect_warning(
    fit <- auto_fit(set$x, adjust = replace(set$batch, 7, "z")), '"s7" is a batch of one',
    class = "mfabiclust_warning_batch_size"
  )
  expect_true("batch_size" %in% update(fit, G = 2)$cautions$kind)
})

test_that("clusters that a correction removed are told of, with the variables confounded", {
  skip_if_not_installed("Biobase")
  set <- planted_batches(matrix(15, 2, 3), shift = 2)
  sheet <- data.frame(
    run = set$batch, sex = rep(c("f", "m"), 45), row.names = rownames(set$x),
    treated = xor(set$batch == "a", 1:90 %in% c(1, 20))
  )
  study <- Biobase::ExpressionSet(t(set$x), Biobase::AnnotatedDataFrame(sheet))
  cautions <- auto_fit(study, adjust = "run")$cautions
  expect_identical(cautions$kind, "batch_removed")
  expect_match(cautions$message, 'batches of "run".*Confounded with them: "treated"[.]')

  plain <- auto_fit(set$x, adjust = set$batch)
  expect_identical(nrow(plain$cautions), 0L)
  expect_output(print(plain), "Before the correction")
  expect_null(uncorrected_sentence(auto_fit(set$clean, adjust = set$batch)))
})

test_that("Golub's hospitals are said to take the diagnosis with them", {
  skip_if_not_installed("Biobase")
  loadNamespace("Biobase")
  study <- get(load(shared_path("data", "Golub_Merge.rda")))
  removed <- function(...) with(quietly(auto_fit(...))$cautions, message[kind == "batch_removed"])
  expect_match(removed(study, adjust = "Source"), '"Source".*"ALL.AML"')
  expect_length(removed(t(Biobase::exprs(study)), adjust = study$Source), 1)
})
