# Knits the vignettes on real data ahead of time, so that the package builds without that data.
# Then runs the README's example, for its figure and its output.

withr::with_dir("vignettes", {
  knitr::opts_chunk$set(error = FALSE)
  for (source in list.files(pattern = "[.]Rmd[.]orig$")) {
    knitr::knit(source, sub("[.]orig$", "", source), quiet = TRUE, envir = new.env())
  }
})

readme <- readLines("README.md")
first <- match("library(mfabiclust)", readme)
example <- readme[first:(first + match("```", readme[-seq_len(first)]) - 1)]
grDevices::png("man/figures/leukaemia.png", width = 9, height = 6.5, units = "in", res = 100)
invisible(source(exprs = parse(text = example), print.eval = TRUE))
invisible(grDevices::dev.off())
