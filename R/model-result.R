# The fit that users hold. Its fields are a stored format: see CONTRIBUTING.md before changing one.

# Scores that differ by less than this are equal.
score_rounding <- 1e-6

best_fit <- function(grid, user_call, call) {
  parts <- attributes(grid)
  scores <- parts$fits[[tolower(parts$criterion)]][winner_rows(parts$winners)]
  # Codes that are one model here, such as all with G = 1, must not be told apart by rounding.
  winner <- parts$winners[[which(scores > max(scores) - score_rounding)[1]]]
  fit <- new_mfabiclust(winner, parts$fits, parts$criterion, parts$origin, user_call)
  warn_unconverged(fit, parts$fits$status[winner$row])
  fit
}

new_mfabiclust <- function(winner, fits, criterion, origin, call) {
  problem <- origin$problem
  chosen <- fits[winner$row, ]
  parameters <- order_clusters(winner$parameters, nlevels(problem$class))
  parameters <- user_parameters(parameters, problem, problem$columns)
  parameters <- number_groups(parameters, chosen$modelName, nlevels(problem$columnClass))
  fit <- c(
    list(
      call = call, data = problem$data, modelName = chosen$modelName,
      n = nrow(problem$data), d = ncol(problem$data), G = chosen$G, q = group_counts(parameters),
      BIC = score_table(fits, "bic")
    ),
    chosen[c("loglik", "df", "bic", "icl", option_fields)],
    parameter_fields(parameters),
    list(
      fits = fits, trace = winner$trace, converged = chosen$status == "converged",
      criterion = criterion
    ),
    origin[c("method", "control", "starts")],
    problem[setdiff(names(problem), c("data", "columns"))]
  )
  structure(
    c(fit, row_fields(fit), formatVersion = 1L, ebic = chosen[["ebic"]]),
    class = "mfabiclust"
  )
}

row_fields <- function(fit) {
  is_known <- length(fit$class) > 0 && !anyNA(fit$class) && fit$tails == "normal"
  scored <- if (is_known) {
    list(z = `rownames<-`(matrix(0, fit$n, fit$G), rownames(fit$data)))
  } else {
    score_rows(fit, fit$data)
  }
  z <- with_known_classes(scored$z, fit$class)
  classification <- row_argmax(z)
  uncertainty <- stats::setNames(1 - z[cbind(seq_len(fit$n), classification)], rownames(z))
  weights <- if (fit$tails == "t") rowSums(z * scored$tail_weights) else rep(1, fit$n)
  list(
    z = z, classification = classification, uncertainty = uncertainty,
    tailWeights = stats::setNames(weights, rownames(z))
  )
}

warn_unconverged <- function(fit, status) {
  if (status == "reached itmax" && fit$control$tol > 0) {
    warn(
      c(
        "The best fit stopped at {.arg itmax} = {fit$control$itmax} iterations, before it
         converged.",
        i = "Raise it with {.code control = mfabiclustControl(itmax = )}."
      ),
      "convergence"
    )
  } else if (startsWith(status, "dropped")) {
    warn(
      c(
        "This fit was left unfinished, as it was behind a better one.",
        i = "To finish it, fit {.code modelNames = \"{fit$modelName}\"} on its own."
      ),
      "convergence"
    )
  }
}
