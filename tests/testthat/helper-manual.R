# The manual's sources, and phrases of it filled in with the code's own numbers.

project_file <- function(...) testthat::test_path("..", "..", ...)

# A file as one line, without the marks of roxygen.
manual_text <- function(file) {
  gsub("\\s+", " ", paste(sub("^#'", "", readLines(project_file(file))), collapse = " "))
}

# A constant of a module of the Rust core.
rust <- function(module, name) {
  lines <- readLines(project_file("src", "rust", "core", "src", paste0(module, ".rs")))
  line <- grep(paste0("const ", substitute(name), ":"), lines, value = TRUE)
  stopifnot(length(line) == 1)
  eval(str2lang(gsub("_|;.*", "", sub(".*= ", "", line))))
}

percent <- function(share) paste0(100 * share, "%")

word <- function(number) {
  words <- c(
    one = 1, two = 2, three = 3, four = 4, five = 5, six = 6, ten = 10, twenty = 20,
    "a tenth" = 1 / 10, "a quarter" = 1 / 4, "a third" = 1 / 3, "two thirds" = 2 / 3
  )
  c(names(words)[abs(words - number) < 1e-9], format(number))[1]
}

# Each piece of code between braces gives way to its value.
fill_in <- function(phrases, env = parent.frame()) {
  phrases <- gsub("\\s+", " ", phrases)
  places <- gregexpr("[{][^}]*[}]", phrases)
  value <- function(code) format(eval(str2lang(code), env), big.mark = ",", scientific = FALSE)
  regmatches(phrases, places) <- lapply(regmatches(phrases, places), vapply, value, "")
  phrases
}
