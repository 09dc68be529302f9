# Survival, through the package of that name.

event_time <- function(outcome) unclass(outcome)[, 1]

event_seen <- function(outcome) unclass(outcome)[, 2] == 1

# NULL if the events cannot tell the groups apart, as when only one was at risk. survdiff() then
# meets a singular variance.
test_log_rank <- function(item, trait) {
  groups <- item$values
  outcome <- trait$values
  result <- tryCatch(survival::survdiff(outcome ~ groups), error = function(e) NULL)
  if (is.null(result) || sum(result$exp > 0) < 2) {
    return(NULL)
  }
  k <- leading_group((result$obs - result$exp)^2 / diag(result$var))
  ratio <- hazard_ratio(outcome, as.integer(groups) == k)
  sizes <- tabulate(groups)
  c(ratio[c("effect", "lower", "upper", "level")], list(
    test = "log-rank", measure = "hazard ratio", group = levels(groups)[k],
    p = stats::pchisq(result$chisq, sum(result$exp > 0) - 1, lower.tail = FALSE),
    detail = paste0(
      "hazard ratio ", format_ratio(ratio), "; events in ", format_out_of(result$obs[k], sizes[k]),
      ", against ", format_out_of(sum(result$obs[-k]), sum(sizes[-k])), " in the others"
    ),
    caution = few_events_caution(min(sizes[k], sum(sizes[-k])) * mean(event_seen(outcome)))
  ))
}

test_cox <- function(item, trait) {
  ratio <- hazard_ratio(trait$values, item$values / stats::sd(item$values))
  c(ratio, list(
    test = "Cox, Wald", measure = "hazard ratio per standard deviation",
    detail = paste("hazard ratio", format_ratio(ratio), "per standard deviation of the score"),
    caution = few_events_caution(sum(event_seen(trait$values)) / 2)
  ))
}

few_events_caution <- function(expected) {
  if (expected < fewest_expected) "There are few events to go by, so p may be too small."
}

# By Cox's model, with Wald's interval and p-value. If all of one side's events come first, the
# estimate runs off towards 0 or infinity. coxph() warns of that, and here the interval shows it.
hazard_ratio <- function(outcome, predictor) {
  model <- suppressWarnings(survival::coxph(outcome ~ predictor))
  estimate <- unname(model$coefficients)
  error <- sqrt(model$var[1])
  limits <- exp(estimate + c(-1, 1) * stats::qnorm(0.975) * error)
  list(
    effect = exp(estimate), lower = limits[1], upper = limits[2],
    p = 2 * stats::pnorm(-abs(estimate / error)),
    level = if (isTRUE(estimate > 0)) "earlier" else "later"
  )
}

# "2.1 (95% CI 1.2 to 3.9)".
format_ratio <- function(ratio, interval = "95% CI ") {
  digits <- function(x) vapply(signif(x, ifelse(x < 1, 2, 3)), format_count, "")
  text <- paste0(
    digits(ratio$effect), " (", interval, digits(ratio$lower), " to ", digits(ratio$upper), ")"
  )
  ifelse(is.finite(log(ratio$upper / ratio$lower)), text, "not estimable")
}

# "p = 0.03" or "p < 0.001", without the `name` if that is NULL.
format_p <- function(p, name = "p") {
  text <- ifelse(p < 0.001, "< 0.001", sprintf(ifelse(p < 0.1, "%.3f", "%.2f"), p))
  if (is.null(name)) text else paste0(name, ifelse(p < 0.001, " ", " = "), text)
}
