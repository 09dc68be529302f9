# The user's own `embedding`, as a matrix with a row for each of the samples in `margin`.

read_coordinates <- function(embedding, data, margin, call) {
  if (is.null(embedding)) {
    return(NULL)
  }
  if (rlang::is_string(embedding)) embedding <- named_reduction(embedding, data, call)
  if (isS4(embedding) && methods::is(embedding, "DimReduc")) embedding <- embedding@cell.embeddings
  if (length(dim(embedding)) != 2 || is_container(embedding) || ncol(embedding) == 0) {
    expected <- "a matrix with a row for each sample, or the name of a reduced dimension"
    abort_expected(embedding, expected, "embedding", call)
  }
  if (!is_sheet(embedding)) embedding <- dense_matrix(embedding, "embedding", call)
  aligned <- align(embedding, margin, "embedding", call)
  coordinates <- finite_values(dense_matrix(aligned, "embedding", call), "embedding", call)
  check_coordinates(coordinates, margin, call)
  coordinates
}

check_coordinates <- function(coordinates, margin, call) {
  if (anyNA(coordinates)) {
    abort(
      c(
        "{.arg embedding} must be complete, but it has a missing value for
         {name_used(margin, which(!stats::complete.cases(coordinates)))}.",
        i = "Leave those samples out of {.arg data}."
      ),
      "argument", call
    )
  }
  if (!any(column_states(coordinates) == "varies")) {
    abort("{.arg embedding} puts every sample in the same place.", "argument", call)
  }
}

named_reduction <- function(name, data, call) {
  reductions <- container_adapter(data)$reductions
  reductions <- if (!is.null(reductions)) reductions(data)
  if (!name %in% names(reductions)) {
    abort(
      c(
        "{.arg data} has no reduced dimension named {quote_text(name)}.",
        i = if (length(reductions) > 0) {
          "It has {list_some(names(reductions), quote_text)}."
        } else {
          "Give {.arg embedding} as a matrix, with a row for each sample."
        }
      ),
      "argument", call
    )
  }
  reductions[[name]]
}
