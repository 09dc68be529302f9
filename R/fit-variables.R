# The variables that a fit can describe, by their `index`, which is their position in the input.
# A result of mfabiclustAuto() has measured many more than the model's own, in `fit$data`.

measured_index <- function(fit) fit[["recipe"]]$measured %||% input_index(fit, "columns")

# All of them, as a plain matrix or as sparse values.
measured_values <- function(fit) fit[["stage"]]$values %||% .subset2(fit, "data")

# Some of them, as a plain matrix with the variables' IDs.
variable_values <- function(fit, index, rows = seq_len(fit$n)) {
  measured_values(fit)[rows, match(index, measured_index(fit)), drop = FALSE]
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
