# Writes a table where the Results vignette reads it, with a line on the machine that measured it.

save_table <- function(table, name) {
  folder <- file.path("vignettes", "results")
  dir.create(folder, showWarnings = FALSE)
  utils::write.csv(table, file.path(folder, paste0(name, ".csv")), row.names = FALSE)
  show_table(table)
}

show_table <- function(table) {
  withr::with_options(list(width = 200), print(table, row.names = FALSE, right = FALSE))
  cat("\n")
}

save_machine <- function(name) {
  info <- if (file.exists("/proc/cpuinfo")) readLines("/proc/cpuinfo")
  processor <- c(sub(".*: ", "", grep("^model name", info, value = TRUE)), R.version$arch)[1]
  save_table(data.frame(machine = paste0(
    processor, if (any(grepl("avx512f", info))) " with AVX-512", ", ", parallel::detectCores(),
    " cores, R ", getRversion(), ", mclust ", utils::packageVersion("mclust"), ", BLAS ",
    basename(extSoftVersion()[["BLAS"]])
  )), paste0(name, "-machine"))
}
