# Three row clusters of 40, 30 and 20 rows, shuffled, and two groups of three variables. In the
# second cluster the groups are other ones unless `shared`; `flip` turns one variable round.
blocks_data <- function(shared = TRUE, flip = FALSE) {
  withr::local_seed(1)
  labels <- sample(rep(1:3, c(40, 30, 20)))
  groups <- list(c(1, 2, 1, 2, 1, 2), if (shared) c(1, 2, 1, 2, 1, 2) else c(1, 1, 1, 2, 2, 2))
  means <- rbind(c(0, 0, 0, 0, 0, 0), c(9, -9, -9, 9, 0, 0), c(0, 0, 0, 0, -9, 9))
  signs <- c(1, 1, if (flip) -1 else 1, 1, 1, 1)
  x <- t(vapply(labels, function(k) {
    means[k, ] + signs * stats::rnorm(2)[groups[[1 + (k == 2)]]] + stats::rnorm(6, sd = 0.3)
  }, numeric(6)))
  dimnames(x) <- list(paste0("row", seq_along(labels)), paste0("gene", LETTERS[1:6]))
  list(x = x, labels = labels)
}

blocks_fit <- function(x = blocks_data()$x, G = 3, q = 2, modelNames = "CUUU", ...) {
  withr::local_seed(1)
  mfabiclust(
    x,
    G = G, q = q, modelNames = modelNames, method = "search", ...,
    initialization = list(method = "kmeans"), threads = 1, verbose = FALSE
  )
}

# Row 2 is empty and the second column constant, so both are set aside.
gappy_data <- function() {
  x <- blocks_data()$x
  x <- cbind(x[, 1, drop = FALSE], constant = 1, x[, -1])
  x[2, ] <- NA
  x
}

gappy_fit <- function(x = gappy_data()) suppressWarnings(blocks_fit(x))

plot_kinds <- c(
  "heatmap", "correlation", "classification", "BIC", "uncertainty", "density", "trace"
)

# What `code` puts on a page, read back from an uncompressed PDF: `text` and `outlines`, in
# points from the bottom left, and `image(i)`, the i-th image as a matrix of colours.
drawn <- function(code, width = 7, height = 6) {
  file <- withr::local_tempfile(fileext = ".pdf")
  withr::with_pdf(file, code, width, height, compress = FALSE, useKerning = FALSE)
  lines <- iconv(readLines(file, warn = FALSE), "latin1", "UTF-8")
  rectangles <- lines[endsWith(lines, " re") & c(lines[-1], "") == " S"]
  list(
    text = utils::strcapture(
      "(\\S+) (\\S+) Tm \\((.*)\\) Tj$", lines[endsWith(lines, " Tj")],
      data.frame(x = 0, y = 0, label = "")
    ),
    outlines = utils::strcapture(
      "(\\S+) (\\S+) (\\S+) (\\S+) re$", rectangles,
      data.frame(x = 0, y = 0, width = 0, height = 0)
    ),
    image = function(i) pdf_image(grep("/Subtype /Image", lines, fixed = TRUE)[i], lines),
    pages = sum(grepl("/Type /Page ", lines, fixed = TRUE))
  )
}

pdf_image <- function(start, lines) {
  lines <- lines[-seq_len(start)]
  width <- as.integer(sub(".*/Width ", "", lines[1]))
  body <- lines[seq(match("stream", lines) + 1, match("endstream", lines) - 1)]
  hex <- toupper(gsub("[^[:xdigit:]]", "", paste(body, collapse = "")))
  at <- seq(1, nchar(hex), by = 6)
  matrix(paste0("#", substring(hex, at, at + 5)), ncol = width, byrow = TRUE)
}

# The colour at the middle of each cell of an image.
image_cells <- function(image, rows, columns) {
  middles <- function(cells, pixels) ceiling((seq_len(cells) - 0.5) * pixels / cells)
  image[middles(rows, nrow(image)), middles(columns, ncol(image)), drop = FALSE]
}

drawn_genes <- function(page) grep("^gene", page$text$label, value = TRUE)

expect_argument_error <- function(code, regexp) {
  testthat::expect_error(code, regexp, class = "mfabiclust_error_argument")
}

# Three clusters of 30, 24 and 16 samples, each with 15 raised genes of 120. The genes have labels,
# and the samples a table with their `class`, a `batch` that has gaps, and an `age`.
labelled_fit <- function(...) {
  withr::local_seed(1)
  class <- rep(1:3, c(30, 24, 16))
  x <- matrix(stats::rnorm(70 * 120, 7), 70) + 3 * outer(class, (0:119) %/% 15 + 1, `==`)
  dimnames(x) <- list(paste0("s", 1:70), paste0("id", 1:120))
  fit <- mfabiclustAuto(x, G = 1:4, ..., threads = 1, verbose = FALSE)
  fit <- update(fit, G = 3, threads = 1, verbose = FALSE)
  fit$labels <- paste0("gene", 1:120)
  fit$sampleData <- data.frame(
    class = c("x", "y", "z")[class], batch = rep_len(c("a", "b", NA), 70), age = 21:90
  )
  fit
}
