# Survival, through the package of that name. An `adjustment` is from `new_adjustment()`, or NULL.

# Of a 95% interval, in standard errors.
interval_width <- stats::qnorm(0.975)

# The log-rank test can have strata but no other terms.
test_survival <- function(item, trait, adjustment = NULL) {
  if (item$type == "numbers") {
    return(test_cox(item, trait, adjustment))
  }
  row <- if (length(adjustment$terms) == 0) test_log_rank(item, trait, adjustment)
  if (is.null(row) && !is.null(adjustment)) test_cox_groups(item, trait, adjustment) else row
}

# NULL if the events cannot tell the groups apart, as when only one was at risk. survdiff() then
# meets a singular variance.
test_log_rank <- function(item, trait, adjustment) {
  formula <- survival_formula(trait$values, item$values, adjustment)
  result <- tryCatch(survival::survdiff(formula), error = function(e) NULL)
  expected <- if (!is.null(result)) rowSums(as.matrix(result$exp))
  if (sum(expected > 0) < 2) {
    return(NULL)
  }
  k <- leading_group((rowSums(as.matrix(result$obs)) - expected)^2 / diag(result$var))
  c(describe_hazard(item$values, k, trait$values, adjustment), list(
    test = if (is.null(adjustment)) "log-rank" else "stratified log-rank",
    p = stats::pchisq(result$chisq, sum(expected > 0) - 1, lower.tail = FALSE)
  ))
}

test_cox_groups <- function(item, trait, adjustment) {
  groups <- item$values
  without <- cox_model(trait$values, NULL, adjustment)
  excess <- rowsum(without$residuals, groups)
  expected <- rowsum(as.double(event_seen(trait$values)), groups) - excess
  k <- leading_group(excess^2 / pmax(expected, .Machine$double.eps))
  c(
    describe_hazard(groups, k, trait$values, adjustment),
    cox_score(trait$values, groups, adjustment)
  )
}

# Group `k` against the others.
describe_hazard <- function(groups, k, outcome, adjustment) {
  inside <- as.integer(groups) == k
  seen <- event_seen(outcome)
  ratio <- hazard_ratio(outcome, inside, adjustment)
  c(ratio[c("effect", "lower", "upper", "level")], list(
    measure = "hazard ratio", group = levels(groups)[k],
    detail = paste0(
      "hazard ratio ", format_ratio(ratio), "; events in ",
      format_out_of(sum(seen[inside]), sum(inside)), ", against ",
      format_out_of(sum(seen[!inside]), sum(!inside)), " in the others"
    ),
    caution = few_events_caution(min(sum(inside), sum(!inside)) * mean(seen))
  ))
}

# Shares are often 0 or 1, so that one side's events may all come first. Wald's test fails there.
test_cox <- function(item, trait, adjustment) {
  ratio <- hazard_ratio(trait$values, item$values / stats::sd(item$values), adjustment)
  is_share <- item$noun == "share"
  side <- if (is_share) min(mean(item$values > 0), mean(item$values < 1), 1 / 2) else 1 / 2
  row <- c(ratio, list(
    test = "Cox, Wald", measure = "hazard ratio per standard deviation",
    detail = paste("hazard ratio", format_ratio(ratio), "per standard deviation of the", item$noun),
    caution = few_events_caution(sum(event_seen(trait$values)) * side)
  ))
  if (is_share) row[c("test", "p")] <- cox_score(trait$values, item$values, adjustment)
  row
}

few_events_caution <- function(expected) {
  if (expected < fewest_expected) "There are few events to go by, so p may be too small."
}

# survival knows strata() only by its bare name.
survival_formula <- function(outcome, predictor, adjustment) {
  parts <- c(
    if (!is.null(predictor)) "predictor", if (length(adjustment$terms) > 0) "covariates",
    if (!is.null(adjustment)) "strata(stratum)"
  )
  stats::reformulate(c("1", parts), "outcome", env = rlang::env(
    outcome = outcome, predictor = predictor, covariates = adjustment$terms,
    stratum = adjustment$strata, strata = survival::strata
  ))
}

# If all of one side's events come first, the estimate runs off towards 0 or infinity. coxph() warns
# of that, and here the interval shows it.
cox_model <- function(outcome, predictor, adjustment, ...) {
  suppressWarnings(survival::coxph(survival_formula(outcome, predictor, adjustment), ...))
}

# With Wald's interval and p-value.
hazard_ratio <- function(outcome, predictor, adjustment) {
  model <- cox_model(outcome, predictor, adjustment)
  estimate <- unname(model$coefficients[1])
  error <- sqrt(model$var[1])
  limits <- exp(estimate + c(-1, 1) * interval_width * error)
  list(
    effect = exp(estimate), lower = limits[1], upper = limits[2],
    p = 2 * stats::pnorm(-abs(estimate / error)),
    level = if (isTRUE(estimate > 0)) "earlier" else "later"
  )
}

# The score test, of which the log-rank test is the case without terms. The p-value is NA if the
# predictor adds nothing to what is allowed for.
cox_score <- function(outcome, predictor, adjustment) {
  allowed <- cox_model(outcome, NULL, adjustment)$coefficients
  start <- c(double(max(nlevels(predictor) - 1, 1)), replace(allowed, is.na(allowed), 0))
  model <- cox_model(outcome, predictor, adjustment, init = start, iter.max = 0)
  df <- sum(diag(model$var) > 0) - sum(!is.na(allowed))
  list(test = "Cox, score", p = chi_squared_p(model$score, df))
}
