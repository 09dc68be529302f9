# The subtypes of a fit that holds none.
fit_subtypes <- function(fit) {
  list(
    samples = matrix(NA, fit$n, 0), genes = data.frame(subtype = integer(), index = integer()),
    table = data.frame(subtype = integer())
  )
}
