library(testthat)
library(mfabiclust)

test_check("mfabiclust")
