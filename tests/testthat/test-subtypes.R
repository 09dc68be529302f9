set <- nested_subtypes()
fit <- auto_fit(set$x)
found <- subtypes(fit)
planted <- matching_subtypes(found$samples, set$members)

expect_planted <- function(fit, members = set$members) {
  found <- subtypes(fit)
  distinct <- which(found$table$kind == "distinct")
  testthat::expect_setequal(matching_subtypes(found$samples, members), distinct)
}

test_that("subtypes that nest and cross under modules are found, and only they are distinct", {
  expect_planted(fit)
  expect_identical(found$table$within[planted[2]], planted[1])
  expect_identical(found$table$size[planted], c(42L, 12L, 24L))
  expect_gt(min(found$table$stability[planted]), 0.9)
  expect_lt(mean(found$table$stability[-planted]), 0.9)
  likeness <- abs(cor(found$samples))
  expect_lt(max(likeness[upper.tri(likeness)]), 0.9)
  expect_identical(found$samples, found$scores > rep(found$table$threshold, each = fit$n))
})

test_that("clean classes are the whole list, without the parts that finer resolutions cut", {
  classes <- planted_classes(c(30, 25, 20))
  samples <- subtypes(auto_fit(classes$x))$samples
  members <- outer(classes$class, 1:3, "==")
  expect_setequal(matching_subtypes(samples, members), seq_len(ncol(samples)))
})

test_that("each subtype has its own genes, up and down, with their plain statistics", {
  values <- scale(set$x, scale = FALSE)
  for (k in 1:3) {
    genes <- found$genes[found$genes$subtype == planted[k], ]
    inside <- set$members[, k]
    expect_setequal(genes$index[1:15], set$genes[[k]])
    expect_identical(genes$name, colnames(set$x)[genes$index])
    expect_identical(genes$rank, seq_len(found$table$genes[planted[k]]))
    own <- unname(values[, genes$index])
    expect_equal(genes$difference, colMeans(own[inside, ]) - colMeans(own[!inside, ]))
    expect_equal(genes$auc, apply(own, 2, function(v) mean(outer(v[inside], v[!inside], ">"))))
    expect_equal(c(tapply(found$scores[, planted[k]], inside, mean)), c(0, 1), ignore_attr = TRUE)
  }
})

test_that("graded modules of any shape seldom have a distinct subtype", {
  draws <- list(stats::rnorm, stats::rlnorm, function(n) stats::rt(n, 3))
  kinds <- Map(function(draw, n, seed) {
    x <- nested_subtypes(n, 300, shift = 0, draw, seed)$x
    subtypes(suppressWarnings(auto_fit(x, G = 1:4)))$table$kind
  }, draws, rep(c(30, 50, 80, 120), each = 3), 1:12)
  expect_gt(min(lengths(kinds)), 0)
  expect_lte(mean(vapply(kinds, is.element, NA, el = "distinct")), 0.1)
})

test_that("noise has no subtype, even if it is heavy-tailed or sparse", {
  withr::local_seed(1)
  rare <- stats::rpois(400 * 600, rep(stats::rlnorm(600, -2, 1.5), each = 400))
  noises <- list(matrix(stats::rnorm(40 * 600), 40), matrix(stats::rt(40 * 600, 3), 40))
  # Genes that were entered twice agree, but on nothing.
  noises <- c(noises, list(matrix(rare, 400), noises[[1]][, rep(1:200, 3)]))
  for (x in noises) {
    empty <- subtypes(suppressWarnings(auto_fit(x, G = 1:3)))
    expect_identical(dim(empty$samples), c(nrow(x), 0L))
    expect_named(empty$table, names(found$table))
    expect_named(empty$genes, names(found$genes))
  }
  expect_output(print(empty), "none that chance would not give")
})

test_that("the order of rows and columns, the units and the threads change nothing", {
  x <- withr::with_seed(2, 2 * set$x[sample(120), sample(500)])
  moved <- subtypes(auto_fit(x, threads = 1))
  expect_identical(moved$samples[rownames(set$x), ], found$samples)
  expect_equal(moved$table, found$table)
  expect_identical(moved$genes$name, found$genes$name)
})

test_that("genes beyond those that are clustered are searched, and predicted from", {
  few <- auto_fit(set$x, features = 60)
  expect_false(any(set$genes[[2]] %in% few$recipe$features))
  expect_planted(few)
  expect_identical(predict(few, set$x)$subtypes, subtypes(few)$samples)

  child <- matching_subtypes(subtypes(few)$samples, set$members)[2]
  lacking <- set$x[1:2, few$recipe$features]
  expect_message(new <- predict(few, lacking), "none of the genes of subtype")
  expect_identical(unname(new$subtypeScores[, child]), c(NA_real_, NA_real_))
  expect_false(any(new$subtypes[, child]))
})

test_that("new samples are placed, alone as in company, and with values missing", {
  expect_identical(predict(fit)$subtypes, found$samples)
  expect_equal(predict(fit, set$x)$subtypeScores, found$scores)
  training <- seq_len(120) %% 4 != 1
  part <- auto_fit(set$x[training, ])
  own <- matching_subtypes(subtypes(part)$samples, set$members[training, ])
  new <- set$x[!training, ]
  new[withr::with_seed(1, sample(length(new), length(new) / 4))] <- NA
  all <- suppressMessages(predict(part, new))
  expect_identical(unname(all$subtypes[, own]), unname(set$members[!training, ]))
  alone <- suppressMessages(predict(part, new[3, , drop = FALSE]))
  expect_equal(alone$subtypeScores, all$subtypeScores[3, , drop = FALSE])
})

test_that("a batch is a subtype until it is adjusted for, and missing values never are", {
  batch <- rep(c("a", "b", "b"), 40)
  x <- set$x
  x[batch == "a", 301:400] <- x[batch == "a", 301:400] + 3
  expect_planted(auto_fit(x), cbind(set$members, batch == "a"))
  adjusted <- auto_fit(x, adjust = batch)
  expect_planted(adjusted)
  expect_identical(predict(adjusted, x, adjust = batch)$subtypes, subtypes(adjusted)$samples)

  x <- set$x
  x[batch == "a", c(1:50, 301:500)] <- NA
  x[withr::with_seed(1, sample(length(x), length(x) / 10))] <- NA
  expect_planted(suppressWarnings(suppressMessages(auto_fit(x))))
})

test_that("all of many cells are scored, though only some are searched", {
  skip_if_not_installed("Matrix")
  withr::local_seed(1)
  type <- sample(rep(1:3, c(3260, 700, 40)))
  means <- 0.3 + 5 * outer(rep(0:3, c(140, 20, 20, 20)), type, "==")
  counts <- Matrix::Matrix(stats::rpois(length(means), means), 200, sparse = TRUE)
  cells <- auto_fit(Matrix::t(counts), G = 1:4)
  found <- subtypes(cells)
  expect_identical(found$table$kind[matching_subtypes(found$samples, cbind(type == 3))], "distinct")
  expect_identical(predict(cells, Matrix::t(counts))$subtypes, found$samples)
})

test_that("fits that were not searched say why, and what to do", {
  table <- auto_fit(iris[1:4], G = 2)
  old <- readRDS(test_path("fixtures", "auto-1.rds"))$wide$fit
  expect_error(subtypes(table), "table of measurements", class = "mfabiclust_error_subtypes")
  expect_error(subtypes(blocks_fit()), "mfabiclustAuto", class = "mfabiclust_error_subtypes")
  expect_error(tidy(old, "subtypes"), "did not look", class = "mfabiclust_error_subtypes")
  expect_named(predict(table), c("classification", "z", "atypical", "logDensity"))
  expect_no_match(capture.output(summary(old)), "Subtype")
})
