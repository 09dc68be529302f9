# Lints all R code, against the installed package.

# lintr looks here for the functions that tests and scripts take from other files.
library(mfabiclust)
helpers <- list.files("tests/testthat", "^helper", full.names = TRUE)
scripts <- c("data.R", "report.R", "bench/measure.R", "bench/peers.R", "demo-analysis.R")
for (file in c(helpers, file.path("tools", scripts))) source(file)

lints <- lintr::lint_dir(exclusions = list("docs", "output", "src"), pattern = "[.](R|Rmd)$")
print(lints)
quit(status = length(lints) > 0)
