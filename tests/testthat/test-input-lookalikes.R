x <- two_clusters()

test_that("codes that SPSS declares missing are missing in data, labels and annotations", {
  skip_if_not_installed("haven")
  gappy <- replace(x, c(1:3, 105, 106), NA)
  frame <- as.data.frame(x)
  frame$a <- haven::labelled_spss(replace(frame$a, 1:3, 99), c(refused = 99), na_values = 99)
  frame$b <- haven::labelled_spss(replace(frame$b, 5:6, -98:-97), na_range = c(-Inf, -90))
  frame$c <- haven::labelled(frame$c, c(none = 0))
  frame$known <- haven::labelled_spss(replace(two_labels(), 1:50, 9), na_values = 9)
  file <- withr::local_tempfile(fileext = ".sav")
  haven::write_sav(cbind(id = rownames(x), frame), file)
  read <- haven::read_sav(file, user_na = TRUE)

  fit <- quietly(small_fit(read[1:7], class = read$known))
  expect_equal(fit$data, gappy)
  expect_identical(fit$class, factor(replace(two_labels(), 1:50, NA)))
  expect_equal(quietly(prepare_newdata(read, fit)), gappy)
  expect_identical(annotation_bars(fit, read["known"])[[1]]$classes, fit$class)
  expect_identical(which(is.na(as_data_matrix(read$a))), 1:3)
  expect_named(filterFeatures(frame[1:6], 1), names(which.max(apply(gappy, 2, var, na.rm = TRUE))))
})

test_that("a matrix in a column gives a variable for each of its columns", {
  frame <- data.frame(a = x[, 1], named = I(x[, 2:4]))
  frame$bare <- unname(x[, 5:6])
  plain <- `colnames<-`(x, c("a", "named.b", "named.c", "named.d", "bare.1", "bare.2"))
  expect_read_as(frame, plain)
  expect_identical(as.matrix(filterFeatures(frame, 3)), filterFeatures(plain, 3))
  expect_identical(augment(small_fit(frame), frame[100:1, ])$.cluster, factor(rev(two_labels())))
})

test_that("a numeric column that looks like IDs is pointed out", {
  withr::local_seed(1)
  with_column <- function(name, values) cbind(x, `colnames<-`(cbind(values), name))
  for (data in list(
    with_column("ENTREZID", sample(1e5, 100)), with_column("patient_no", rep(1:50, 2)),
    with_column("v", sample(100) + 500), with_column("v", sort(sample(300, 100))),
    unname(with_column("v", sample(1e6, 100)))
  )) {
    expect_warning(warn_misreads(data), "IDs", class = "mfabiclust_warning_misread")
  }
  expect_silent(warn_misreads(with_column("age", sample(20:80, 100, TRUE))))
  expect_silent(warn_misreads(matrix(rpois(2000, 1e4), 10)))
  expect_silent(warn_misreads(datasets::state.x77))
})

test_that("genes in rows are pointed out by the names of the genes or of the samples", {
  named <- function(rows, columns = NULL) `dimnames<-`(x, list(rows, columns))
  symbols <- c("RPL3", "SLC2A1", "KRT8", "Cd4", paste0(LETTERS, "X", 1:96))
  expect_transposed <- function(code) expect_warning(code, class = "mfabiclust_warning_transposed")
  for (data in list(
    named(sprintf("ENSMUSG%011d", 1:100)), named(paste0(1:100, "_s_at")), named(symbols),
    named(NULL, paste0("GSM100", 1:6)), named(NULL, paste0("TCGA.A1.", 1:6))
  )) {
    expect_transposed(small_fit(data))
    expect_transposed(filterFeatures(data, 3))
    expect_silent(warn_transposed(t(data)))
  }
  for (data in list(x, unname(x), mtcars, USArrests, named(symbols, symbols[1:6]))) {
    expect_silent(warn_transposed(data))
  }

  genes <- data.frame(probe = paste0(1:100, "_at"), symbol = symbols[c(1:99, 1)], x)
  expect_data_error(small_fit(genes), "transpose")
  expect_data_error(predict(small_fit(x), t(x)), "transposed")
  skip_if_not_installed("SummarizedExperiment")
  expect_silent(warn_transposed(Matrix::Matrix(x, sparse = TRUE)))
  expect_transposed(warn_transposed(Matrix::Matrix(named(symbols), sparse = TRUE)))
  expect_silent(small_fit(SummarizedExperiment::SummarizedExperiment(t(named(symbols)))))
})
