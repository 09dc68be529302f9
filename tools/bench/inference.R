# What mfabiclust() offers for inference: how well its densities predict, whether its test keeps its
# level, and what t tails and the test cost.

held_out_splits <- 3

# A larger table is sampled, and split once.
most_held_out_rows <- 1000

# The codes with shared groups and a noise variance for each variable, which suit free loadings.
held_out_models <- c("CUUU", "CUCU", "CCUU", "CCCU")

# The mean log-density of a random third of the rows, under fits to the others.
held_out_densities <- function(split, x) {
  withr::local_seed(split)
  new <- sample(nrow(x), nrow(x) %/% 3)
  x <- scale(x, colMeans(x[-new, ]), apply(x[-new, ], 2, stats::sd))
  fit <- mfabiclust(
    x[-new, ], modelNames = held_out_models, loadings = "free", factors = "correlated", tails = "t"
  )
  peer <- capped_mclust(x[-new, ])
  c(
    mfabiclust = mean(predict(fit, x[new, ])$logDensity),
    mclust = mean(mclust::dens(x[new, ], peer$modelName, peer$parameters, logarithm = TRUE))
  )
}

# Coffee has too few rows to hold any out.
bench_density <- function(folder) {
  if (!has_shared("The density of held-out rows")) {
    return(NULL)
  }
  index <- utils::read.csv(shared_file(folder, "index.csv"))
  tables <- setdiff(index$name[index$kind == "table"], "coffee")
  densities <- vapply(tables, function(name) {
    x <- stats::na.omit(as.matrix(readRDS(shared_file(folder, paste0(name, ".rds")))$x))
    splits <- if (nrow(x) > most_held_out_rows) 1 else seq_len(held_out_splits)
    if (nrow(x) > most_held_out_rows) x <- x[sample(nrow(x), most_held_out_rows), ]
    means <- rowMeans(suppressMessages(suppressWarnings(
      vapply(splits, held_out_densities, numeric(2), x)
    )))
    message(name, ": ", toString(round(means, 2)))
    means
  }, numeric(2))
  save_table(rounded(data.frame(table = tables, t(densities))), paste0("density-", folder))
  NULL
}

# With 19 replicates, a test rejects at 5% if the data's statistic is the largest. A test that keeps
# its level does so with any number of replicates, so the time is better spent on more data sets.
level_draws <- 400
level_replicates <- 19

bench_level <- function() {
  designs <- data.frame(
    G = c(1, 2, 2, 2, 2), modelName = c("CCCC", "CCCC", "UUUU", "CUUU", "CCCC"),
    method = c("aecm", "aecm", "aecm", "search", "aecm"), tails = rep(c("normal", "t"), c(4, 1))
  )
  rejects <- function(design) {
    set <- planted_data(200, 8, design$G, q = 2, apart = 0)
    stretch <- if (design$tails == "t") sqrt(5 / stats::rchisq(200, 5)) else 1
    x <- stretch * set$x + outer(set$class, rep(c(2, 2, -1, -1), 2))
    test <- mfabiclustLRT(
      x, design$modelName, 2, maxG = design$G, nboot = level_replicates, method = design$method,
      tails = design$tails
    )
    test$p.value[design$G] <= 0.05
  }
  designs$rejected <- vapply(split(designs, seq_len(nrow(designs))), function(design) {
    mean(replicate(level_draws, rejects(design)))
  }, 0)
  save_table(rounded(cbind(designs, draws = level_draws)), "test-level")
  NULL
}

# mclust's tests of Wine end at 3 against 4, so both make three. Ours is the model that BIC picks.
bench_test <- function() {
  x <- wine_data()$x
  fit <- mfabiclust(x, G = 3, qSearch = "equal")
  times <- race(rounds = 2, list(
    function() mfabiclustLRT(x, fit$modelName, fit$q, maxG = 3, nboot = 199, threads = 1),
    function() mclust::mclustBootstrapLRT(x, "VVV", nboot = 199, maxG = 3, verbose = FALSE)
  ))
  result("Test of G, wine, one thread", "mclustBootstrapLRT(), VVV", times, target = 0.2)
}

bench_tails <- function() {
  compare <- function(work, runner, set, q, count) {
    runners <- list(runner(set, q, tails = "t"), runner(set, q))
    times <- per_iteration(runners, rep(count, 2), rounds = 5)
    result(paste0(work, ", t tails"), "normal tails", times, target = 2)
  }
  large <- planted_data(2e4, 50, G = 5, q = 10, apart = 0.5)
  rbind(
    compare("aecm iteration, wine", aecm_runner, wine_data(), 5, 30000),
    compare("search iteration, wine", search_runner, wine_data(), 5, 5000),
    compare("aecm iteration, 20,000 x 50", aecm_runner, large, 10, 100),
    compare("search iteration, 20,000 x 50", search_runner, large, 10, 60)
  )
}

inference_parts <- list(
  tails = bench_tails, test = bench_test, level = bench_level,
  density = function() bench_density("corpus"),
  "validation-density" = function() bench_density("validation")
)
