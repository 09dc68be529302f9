# A problem is the data with all that the user knows about it, lined up with the rows and columns
# that are used. A fit has the same fields, so either can go to `engine_data()`.

new_problem <- function(arguments, settings, call) {
  if (!"data" %in% arguments$given) {
    abort("{.arg data} is missing: there is nothing to cluster.", "argument", call)
  }
  input <- prepare_data(arguments[["data"]], arguments$assay, call)
  rows <- input_margin(input, 1)
  groups <- as_labels(arguments$columnClass, input_margin(input, 2), "columnClass", call)
  problem <- list(
    data = input$x,
    excluded = input$excluded,
    copyOf = input$copy_of,
    weights = check_weights(arguments$weights, rows, call),
    class = as_labels(arguments[["class"]], rows, "class", call),
    columnClass = share_with_copies(groups, input, call),
    start = as_posterior(settings$initialization[["z"]], rows, call),
    subset = check_subset(settings$initialization$subset, rows, call)
  )
  problem <- c(problem, Filter(Negate(is.null), input[c("assay", "numbered", "repeats")]))
  hint_scale(problem$data, free_loadings = identical(settings$loadings, "free"))
  hint_discrete(problem$data)
  hint_search(problem, settings)
  problem$columns <- engine_columns(problem, settings$method)
  problem
}

# For each column, itself or the column that it copies.
twins <- function(copy_of) ifelse(is.na(copy_of), seq_along(copy_of), copy_of)

total_weight <- function(problem) sum(problem$weights %||% nrow(problem$data))

hint_search <- function(problem, settings) {
  if (settings$method == "aecm" && ncol(problem$data) > max(nrow(problem$data), 50)) {
    inform(
      c(
        "{.arg data} has more variables than rows, where the published algorithm tends to stay
         near its start.",
        i = "{.code method = \"search\"} is the better choice."
      ),
      "search"
    )
  }
}
