# The paper's data and the reference implementation live outside the package.
shared_path <- function(...) {
  root <- Sys.getenv("MFABICLUST_SHARED")
  testthat::skip_if(!nzchar(root), "MFABICLUST_SHARED is not set")
  file.path(root, ...)
}

shared_data <- function(name) {
  table <- utils::read.csv(shared_path("data", paste0(name, ".csv")), row.names = 1)
  list(x = as.matrix(table[!names(table) %in% c("class", "subtype")]), class = table$class)
}
