# The calls into Rust for samples that lack one of several assays.

# Each of the `assays` has the scores of the `borrowers` and the `lenders`, NA where they lack it.
# Gives a row for each borrower, with its `count` nearest lenders.
engine_donors <- function(assays, count, threads) {
  data <- list(assays = assays, count = as.integer(count), threads = threads)
  matrix(await(.Call(wrap__start_donors, data)), ncol = count, byrow = TRUE)
}

# For each row of `donors`, a row like the lenders' `values`, with a donor's `patterns`.
engine_stand_ins <- function(values, patterns, donors, seed, threads) {
  donors <- unname(split(donors, row(donors)))
  data <- list(values = values, patterns = patterns, donors = donors, seed = seed)
  await(.Call(wrap__start_stand_ins, c(data, threads = threads)))
}
