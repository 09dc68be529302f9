# Older versions of testthat record conditions as the newer ones do only with this option. They set
# it themselves for packages that ask for a version of rlang.
withr::local_options("testthat:::rlang_dep" = TRUE, .local_envir = testthat::teardown_env())

# Scripts catch conditions by class, so the snapshots hold that too.
expect_snapshot <- function(...) testthat::expect_snapshot(..., cnd_class = TRUE)
