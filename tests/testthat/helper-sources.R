# What the files of R/ define, and which definitions each one uses.

source_files <- function() dir(testthat::test_path("..", "..", "R"), "[.]R$", full.names = TRUE)

# A row for each definition: its `name`, its `file`, its `code`, and the names that it `uses`.
source_definitions <- function(files = source_files()) {
  do.call(rbind, lapply(files, function(file) {
    code <- Filter(function(code) rlang::is_call(code, "<-"), parse(file, keep.source = FALSE))
    list2DF(list(
      name = vapply(code, function(code) as.character(code[[2]]), ""),
      file = rep(basename(file), length(code)),
      code = lapply(code, `[[`, 3),
      uses = lapply(code, function(code) names_used(code[[3]]))
    ))
  }))
}

# The global names in `code`, with those that its messages interpolate between braces.
names_used <- function(code) {
  globals <- codetools::findGlobals(rlang::new_function(NULL, code, baseenv()))
  text <- grep("{", strings_in(code), fixed = TRUE, value = TRUE)
  braces <- unlist(regmatches(text, gregexpr("[{][^.?{}][^{}]*", text)))
  words <- unlist(regmatches(braces, gregexpr("(?<![$\\w.])[a-z]+_\\w+", braces, perl = TRUE)))
  union(globals, words)
}

strings_in <- function(code) {
  if (is.character(code)) {
    code
  } else if (is.recursive(code)) {
    unlist(lapply(as.list(code), strings_in))
  }
}

# A row for each definition, the `user`, that uses one of another file.
source_uses <- function(definitions = source_definitions()) {
  user <- rep(seq_len(nrow(definitions)), lengths(definitions$uses))
  used <- match(unlist(definitions$uses), definitions$name)
  uses <- data.frame(
    user = definitions$name[user], from = definitions$file[user],
    used = definitions$name[used], to = definitions$file[used]
  )
  uses[which(uses$from != uses$to), ]
}

# The sets of files in which each leads to every other.
file_circles <- function(uses) {
  files <- union(uses$from, uses$to)
  reaches <- table(factor(uses$from, files), factor(uses$to, files)) > 0
  for (via in files) reaches <- reaches | outer(reaches[, via], reaches[via, ], `&`)
  Filter(length, unique(lapply(files, function(file) files[reaches[file, ] & reaches[, file]])))
}

# Every call within `code`, those in the defaults of arguments too.
calls_in <- function(code) {
  if (is.call(code) || is.pairlist(code)) {
    c(if (is.call(code)) list(code), do.call(c, unname(lapply(as.list(code), calls_in))))
  }
}

# The numbers in `code` that could decide an answer. Those that count digits or items to show, and
# those that pick an element, cannot.
numbers_in <- function(code) {
  if (!is.call(code) && !is.pairlist(code)) {
    return(if (is.numeric(code) && !is.object(code) && is.finite(code)) code)
  }
  parts <- as.list(code)
  if (rlang::is_call(code, c("[", "[[", "round", "signif", "list_some", "quote_text"))) {
    parts <- Filter(Negate(is.numeric), parts)
  }
  unlist(lapply(parts, numbers_in), use.names = FALSE)
}
