# The tables that the Results vignette reads, with a line on the machine that measured them.

table_file <- function(name) file.path("vignettes", "results", paste0(name, ".csv"))

read_table <- function(name) utils::read.csv(table_file(name))

save_table <- function(table, name) {
  utils::write.csv(table, table_file(name), row.names = FALSE)
  show_table(table)
}

show_table <- function(table) {
  withr::with_options(list(width = 200), print(table, row.names = FALSE, right = FALSE))
  cat("\n")
}

this_machine <- function() {
  info <- if (file.exists("/proc/cpuinfo")) readLines("/proc/cpuinfo")
  processor <- c(sub(".*: ", "", grep("^model name", info, value = TRUE)), R.version$arch)[1]
  paste0(
    processor, if (any(grepl("avx512f", info))) " with AVX-512", ", ", parallel::detectCores(),
    " cores, R ", getRversion(), ", mclust ", utils::packageVersion("mclust"), ", BLAS ",
    basename(extSoftVersion()[["BLAS"]])
  )
}

save_machine <- function(name) {
  save_table(data.frame(machine = this_machine()), paste0(name, "-machine"))
}

rounded <- function(table) {
  numbers <- vapply(table, is.double, NA)
  replace(table, numbers, lapply(table[numbers], round, 3))
}
