# Traits of the samples of module_data(). `stage`, `marker` and `dose` go with the first cluster,
# `score` with the first module, and the rest with nothing.
clinical_data <- function(set, seed = 1) {
  withr::local_seed(seed)
  n <- nrow(set$x)
  first <- set$labels == 1
  data.frame(
    stage = ifelse(first, sample(c("I", "II"), n, TRUE), "III"),
    marker = xor(first, stats::runif(n) < 0.1),
    dose = stats::rlnorm(n) + 4 * first,
    score = rowMeans(set$x[, 1:14]) + stats::rnorm(n, sd = 0.3),
    sex = sample(c("F", "M"), n, TRUE),
    age = round(stats::rnorm(n, 60, 8)),
    row.names = rownames(set$x)
  )
}

# Events come `ratio` times as fast for the samples that are `exposed`.
survival_times <- function(exposed, ratio = 4, seed = 1) {
  withr::local_seed(seed)
  event <- stats::rexp(length(exposed), ratio^exposed)
  censored <- stats::rexp(length(exposed), 0.3)
  survival::Surv(pmin(event, censored), event < censored)
}

association <- function(table, kind, trait, item = table$item[table$kind == kind][1]) {
  as.list(table[table$kind == kind & table$item == item & table$trait == trait, ])
}
