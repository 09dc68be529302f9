# A trait, with the reasons why its tests are not to be taken at face value.

# So many variables are enough to show that a trait was regressed out, by correlations below this.
checked_variables <- 10
removed_correlation <- 1e-5

# A trait with this rank correlation with a variable of its name is that variable.
same_variable_correlation <- 0.95

# A `lone_time` is named as a time of survival, and has no status beside it.
new_trait <- function(name, values, fit, lone_time) {
  read <- trait_values(values)
  # An entry such as ">89" is not missing at random, as "[Not Available]" may be.
  lost <- if (is_text(values)) sum(grepl("[0-9]", values[is.na(read)], useBytes = TRUE)) else 0
  adjusted <- was_adjusted_for(fit, name, read)
  cautions <- c(
    if (adjusted) "The fit was adjusted for this trait or its like, which hides associations.",
    if (was_fitted(fit, name, read)) "This trait is one of the fit's own variables: no fair test.",
    if (lone_time) "This time may be censored: give it with its status, as Surv(time, event).",
    if (lost > 0) paste0("Text among numbers was taken as missing: ", count_of(lost, "value"), ".")
  )
  c(list(name = name, adjusted = adjusted, cautions = cautions), new_variable(read))
}

# A covariate may have come without a name, or under another, so its values are looked at too.
was_adjusted_for <- function(fit, name, values) {
  adjusted <- names(fit[["recipe"]][["terms"]])
  comparable <- !is.null(adjusted) && !is_survival(values) && !anyNA(values)
  name %in% adjusted || comparable && (follows_batches(fit, values) || was_removed(fit, values))
}

follows_batches <- function(fit, values) {
  any(vapply(fit[["stage"]][["batches"]], function(batch) {
    !any(varies_in_group(values[!is.na(batch)], batch[!is.na(batch)]))
  }, NA))
}

# What was regressed out has no correlation at all with the prepared values.
was_removed <- function(fit, values) {
  prepared <- scale(variable_values(fit, thin(input_index(fit, "columns"), checked_variables)))
  correlations <- colMeans(prepared * c(scale(as.double(values))), na.rm = TRUE)
  all(abs(correlations) < removed_correlation, na.rm = TRUE)
}

# The name alone could be that of a gene and of its protein's stain, so the values must agree too.
was_fitted <- function(fit, name, values) {
  index <- measured_index(fit)
  index <- index[variable_ids(fit, index) %in% name]
  if (length(index) == 0 || is_survival(values)) {
    return(FALSE)
  }
  pair <- stats::na.omit(cbind(variable_values(fit, index[1]), as.double(values)))
  isTRUE(suppressWarnings(stats::cor(pair, method = "spearman"))[1, 2] > same_variable_correlation)
}
