# Knits the gene expression vignette ahead of time, so that the package builds without its data.

setwd("vignettes")
knitr::opts_chunk$set(error = FALSE)
invisible(knitr::knit("gene-expression.Rmd.orig", "gene-expression.Rmd", quiet = TRUE))
