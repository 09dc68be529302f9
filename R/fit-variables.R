# The variables that a fit can describe, by their `index`, which is their position in the input.
# A result of mfabiclustAuto() has measured many more than the model's own, in `fit$data`.

measured_index <- function(fit) input_index(fit, "columns")

# The prepared values, as a dense matrix with the variables' IDs.
variable_values <- function(fit, index, rows = seq_len(fit$n)) {
  fit$data[rows, match(index, input_index(fit, "columns")), drop = FALSE]
}

# NULL if the variables have no names.
variable_ids <- function(fit, index) fitted_margin(fit, "columns")$names[index]

# What to call variables in text and figures: the label if there is one, else the ID or position.
display_names <- function(fit, index) {
  names <- as.character(index)
  for (better in list(variable_ids(fit, index), fit[["labels"]][index])) {
    known <- which(!is_blank(better))
    names[known] <- better[known]
  }
  names
}
