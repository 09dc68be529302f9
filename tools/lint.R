# Lints all R code, against the installed package.

# lintr looks here for the functions that tests and scripts take from other files.
library(mfabiclust)
helpers <- list.files("tests/testthat", "^helper", full.names = TRUE)
for (file in c(helpers, "tools/data.R", "tools/report.R", "tools/bench/measure.R")) source(file)

lints <- lintr::lint_dir(exclusions = list("docs", "output", "src"), pattern = "[.](R|Rmd)$")
print(lints)
quit(status = length(lints) > 0)
