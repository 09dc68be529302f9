# Logged values with subtypes that nest and cross, under two graded modules with the scores that
# `draw` gives. Subtype `k` moves genes 200 + 15 (k - 1) + 1:15 by `shift`, the last five downwards.
nested_subtypes <- function(n = 120, p = 500, shift = 3, draw = stats::rnorm, seed = 1) {
  withr::local_seed(seed)
  place <- seq_len(n) / n
  members <- cbind(parent = place <= 0.35, child = place <= 0.1, crossing = seq_len(n) %% 5 == 0)
  x <- matrix(stats::rnorm(n * p), n, dimnames = list(paste0("s", seq_len(n)), paste0("g", 1:p)))
  for (module in list(1:100, 101:200)) {
    x[, module] <- x[, module] + outer(c(scale(draw(n))), stats::runif(100, 0.7, 1.5))
  }
  genes <- split(200 + 1:45, rep(1:3, each = 15))
  for (k in 1:3) {
    x[, genes[[k]]] <- x[, genes[[k]]] + shift * outer(members[, k], rep(c(1, -1), c(10, 5)))
  }
  list(x = x + rep(stats::runif(p, 8, 12), each = n), members = members, genes = unname(genes))
}

# For each column of `members`, the subtype with exactly those samples, or NA.
matching_subtypes <- function(samples, members) {
  unname(apply(members, 2, function(own) which(colSums(samples != own) == 0)[1]))
}
