# The wine data, saved as users save tables and read with R's usual readers.
skip_if_not_installed("gclus")
skip_if_not_installed("readr")
skip_if_not_installed("data.table")

wine <- local({
  utils::data("wine", package = "gclus", envir = environment())
  data.frame(wine[-1], row.names = NULL)
})

comma_readers <- list(
  read.csv = utils::read.csv,
  read_csv = function(file) readr::read_csv(file, lazy = FALSE, progress = FALSE),
  fread = data.table::fread
)
semicolon_readers <- list(
  read.csv2 = utils::read.csv2,
  read_csv2 = function(file) readr::read_csv2(file, lazy = FALSE, progress = FALSE),
  fread = function(file) data.table::fread(file, sep = ";", dec = ",")
)

as_lines <- function(table, write = utils::write.csv, row_names = FALSE) {
  utils::capture.output(write(table, row.names = row_names, quote = FALSE))
}

read_lines_with <- function(read, lines) {
  file <- withr::local_tempfile(fileext = ".csv")
  writeLines(enc2utf8(lines), file, useBytes = TRUE)
  suppressMessages(suppressWarnings(read(file)))
}

# Forms that must all give the clean result.
harmless_forms <- function(write, sep) {
  plain <- as_lines(wine, write)
  labelled <- as_lines(cbind(bottle = sprintf("w%03d", 1:178), wine), write)
  with_mark <- function(lines) c(paste0("\ufeff", lines[1]), lines[-1])
  list(
    plain = plain,
    byte_order_mark = with_mark(plain),
    windows_line_ends = paste0(plain, "\r"),
    trailing_empty_rows = c(plain, rep(strrep(sep, 12), 3)),
    trailing_separator = paste0(plain, sep),
    text_ids = labelled,
    numeric_ids = as_lines(cbind(ID = 1000 + 1:178, wine), write),
    row_numbers = as_lines(wine, write, row_names = TRUE),
    all_at_once = paste0(with_mark(c(labelled, rep(strrep(sep, 13), 3))), sep, "\r")
  )
}

test_that("files with commas, or semicolons and decimal commas, give the clean result", {
  fitted_values <- function(table) unname(quietly(prepare_data(table))$x)
  results <- function(table) {
    lapply(both_methods, function(method) {
      unname(quietly(small_fit(table, method, G = 3, initialization = list(method = "hc")))$z)
    })
  }
  clean <- results(wine)
  expect_clean <- function(forms, readers) {
    for (reader in names(readers)) {
      tables <- lapply(forms, read_lines_with, read = readers[[reader]])
      for (form in names(forms)) {
        expect_equal(fitted_values(tables[[form]]), fitted_values(wine), info = paste(form, reader))
      }
      expect_equal(results(tables$all_at_once), clean, info = reader)
    }
  }
  expect_clean(harmless_forms(utils::write.csv, ","), comma_readers)
  expect_clean(harmless_forms(utils::write.csv2, ";"), semicolon_readers)
})

test_that("faults in a file with commas are errors that name the cause", {
  plain <- as_lines(wine)
  faults <- list(
    "header" = c(paste0("Wines of Piedmont", strrep(",", 12)), plain),
    "header" = append(plain, toString(rep("mg/l", 13)), after = 1),
    "stray text" = replace(plain, 40, sub("^[^,]*", "n.d.", plain[40])),
    "between thousands" = sub(",1([0-9]{3})$", ",\"1,\\1\"", plain)
  )
  for (i in seq_along(faults)) {
    table <- read_lines_with(utils::read.csv, faults[[i]])
    expect_data_error(mfabiclust(table), names(faults)[i])
  }
})

test_that("lines above the header that hide the separator are named as a cause", {
  table <- read_lines_with(comma_readers$read_csv, c("Exported today", as_lines(wine)))
  expect_data_error(mfabiclust(table), "above the header")
})

test_that("the wrong reader gives an error that names the cause", {
  commas <- as_lines(wine)
  semicolons <- as_lines(wine, utils::write.csv2)
  unsplit <- read_lines_with(utils::read.csv2, commas)
  unsplit_tibble <- read_lines_with(comma_readers$read_csv, semicolons)
  wrong_decimal <- read_lines_with(function(file) data.table::fread(file, dec = "."), semicolons)
  headed <- read_lines_with(function(file) utils::read.csv(file, header = FALSE), commas)
  expect_snapshot(error = TRUE, {
    mfabiclust(unsplit)
    mfabiclust(unsplit_tibble)
    mfabiclust(wrong_decimal)
    mfabiclust(headed)
  })
})

test_that("a lost first row and lost decimal points give a warning", {
  for (read in comma_readers[c("read.csv", "read_csv")]) {
    table <- read_lines_with(read, as_lines(wine)[-1])
    expect_warning(prepare_data(table), "header", class = "mfabiclust_warning_misread")
  }
  points <- chartr(",", ";", as_lines(wine[c("Alcohol", "Ash", "Alcalinity")]))
  table <- read_lines_with(semicolon_readers$read_csv2, points)
  expect_snapshot(prepared <- prepare_data(table))
})
