# Seeded fits of both calls. `save FILE` stores this machine's, and `compare FILE` checks another's
# against them.

library(mfabiclust)
arguments <- commandArgs(trailingOnly = TRUE)

# Three classes, each raised in its own fifth of the variables, which form groups of four.
planted <- function(n, p) {
  set.seed(1)
  factors <- matrix(stats::rnorm(n * p / 4), n)[, rep(seq_len(p / 4), each = 4)]
  factors + stats::rnorm(n * p) + 3 * outer(rep_len(1:3, n), ceiling(5 * seq_len(p) / p), "==")
}

calls <- list(
  "the published algorithm" = function() mfabiclust(planted(150, 12), G = 1:4, q = 1:4),
  "wide data" = function() mfabiclust(planted(60, 200), G = 1:3, q = 1:8),
  "the search with t tails" = function() {
    mfabiclust(planted(150, 12), 3, 3, "CUUU", loadings = "free", tails = "t")
  },
  "the main call on a table" = function() mfabiclustAuto(planted(120, 8), G = 1:4),
  "the main call on genes" = function() mfabiclustAuto(planted(60, 400))
)

answers <- function(call) {
  fit <- suppressMessages(call())
  found <- if (isTRUE(fit$recipe$kind == "wide")) subtypes(fit)[c("samples", "scores")]
  fields <- c("modelName", "G", "q", "classification", "columnClassification", "loglik", "z")
  c(unclass(fit)[fields], found)
}

fits <- lapply(calls, answers)
if (arguments[1] == "save") {
  saveRDS(fits, arguments[2])
} else {
  verdicts <- Map(all.equal, readRDS(arguments[2]), fits, tolerance = 1e-6)
  agrees <- vapply(verdicts, isTRUE, NA)
  outcomes <- ifelse(agrees, "agrees", vapply(verdicts, toString, ""))
  writeLines(paste0(R.version$arch, ", ", names(calls), ": ", outcomes))
  quit(status = !all(agrees))
}
