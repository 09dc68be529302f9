# Knits the vignettes on real data ahead of time, so that the package builds without that data.
# Then runs the README's examples, for their figure and their output.

withr::with_dir("vignettes", {
  knitr::opts_chunk$set(error = FALSE)
  for (source in list.files(pattern = "[.]Rmd[.]orig$")) {
    knitr::knit(source, sub("[.]orig$", "", source), quiet = TRUE, envir = new.env())
  }
})

readme <- readLines("README.md")
opening <- readme[seq_len(match("## Install", readme))]
fences <- cumsum(startsWith(opening, "```"))
example <- opening[fences %in% fences[opening == "```r"] & opening != "```r"]
grDevices::png("man/figures/leukaemia.png", width = 9, height = 6.5, units = "in", res = 100)
invisible(source(exprs = parse(text = example), print.eval = TRUE))
invisible(grDevices::dev.off())
