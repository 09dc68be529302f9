# Lints all R code, against the installed package.

# lintr looks here for the functions that tests and scripts take from other files.
library(mfabiclust)
helpers <- list.files("tests/testthat", "^helper", full.names = TRUE)
scripts <- c(
  "data.R", "report.R", "bench/measure.R", "bench/peers.R", "bench/python.R", "demo-analysis.R"
)
for (file in c(helpers, file.path("tools", scripts))) source(file)

lints <- lintr::lint_dir(exclusions = list("docs", "output", "src"), pattern = "[.](R|Rmd)$")
print(lints)

# R keeps the last of two definitions of a name without a word.
is_assignment <- function(code) is.call(code) && identical(code[[1]], quote(`<-`))
assignments <- Filter(is_assignment, do.call(c, lapply(list.files("R", full.names = TRUE), parse)))
defined <- vapply(assignments, function(code) deparse(code[[2]]), "")
repeated <- unique(defined[duplicated(defined)])
writeLines(sprintf("%s is defined more than once in R/.", repeated))
quit(status = length(lints) + length(repeated) > 0)
