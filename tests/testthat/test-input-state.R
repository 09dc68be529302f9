for (method in both_methods) {
  use_fit <- function(data) {
    fit <- quietly(small_fit(data, method, G = 1:2))
    quietly(predict(fit, data))
    utils::capture.output(print(fit), print(summary(fit)))
  }

  test_that(paste(method, "leaves the user's data as it was"), {
    skip_if_not_installed("data.table")
    x <- two_clusters()
    messy <- cbind(replace(x, 5, NaN), zero = 0, copy = x[, 2])
    for (data in list(x, messy, data.table::as.data.table(messy, keep.rownames = TRUE))) {
      # A plain assignment would share memory with `data`, and change along with it.
      before <- unserialize(serialize(data, NULL))
      use_fit(data)
      expect_true(identical(as.list(data), as.list(before)))
      expect_identical(dimnames(data), dimnames(before))
    }
  })

  test_that(paste(method, "leaves options and par() as they were"), {
    withr::local_pdf(NULL)
    # Packages loaded on first use may register options of their own.
    use_fit(two_clusters())
    withr::local_options(digits = 4, scipen = 3, OutDec = ",")
    graphics::par(mfrow = c(1, 2), mar = c(1, 2, 3, 4))
    state <- function() list(options(), graphics::par(no.readonly = TRUE), RNGkind(), search())

    before <- state()
    use_fit(two_clusters())
    expect_error(small_fit(iris, method), class = "mfabiclust_error")
    expect_identical(state(), before)
  })
}
