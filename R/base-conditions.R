# Every condition has two classes, such as `mfabiclust_error_data` and
# `mfabiclust_error`, so that scripts can catch one kind or all of them.

abort <- function(message, kind, call = rlang::caller_env(), .envir = parent.frame(), ...) {
  cli::cli_abort(message, class = condition_class("error", kind), call = call, .envir = .envir, ...)
}

warn <- function(message, kind, .envir = parent.frame()) {
  cli::cli_warn(message, class = condition_class("warning", kind), .envir = .envir)
}

inform <- function(message, kind, .envir = parent.frame()) {
  cli::cli_inform(message, class = condition_class("message", kind), .envir = .envir)
}

condition_class <- function(type, kind) {
  paste0("mfabiclust_", type, c(paste0("_", kind), ""))
}

report_steps <- function(sentences, verbose) {
  if (verbose) for (sentence in sentences) inform(c(v = "{sentence}"), "step")
}

# The numbers of the `items`, with a progress bar in the caller's loop over them.
along <- function(items, label, verbose, .envir = parent.frame()) {
  if (verbose) cli::cli_progress_along(items, label, .envir = .envir) else seq_along(items)
}

# Every doubt about the input or the answer is a row of `fit$cautions`. Each stage hands on its own
# with its result. A message names the place, the cause and the way out.

no_cautions <- data.frame(kind = character(), message = character())

# `message` is interpolated as in `abort()`, and its parts become one paragraph of plain text.
caution <- function(kind, message, .envir = parent.frame()) {
  parts <- vapply(message, cli::format_inline, "", .envir = .envir)
  text <- cli::ansi_strip(paste(parts, collapse = " "))
  data.frame(kind = kind, message = gsub("\\s+", " ", text))
}

# Skips NULL, so that a check can give nothing when it has no doubt.
bind_cautions <- function(...) `rownames<-`(unique(rbind(no_cautions, ...)), NULL)

# Doubts about the input are warnings too, of the class `mfabiclust_warning_<kind>`.
warn_cautions <- function(cautions) {
  for (i in seq_len(nrow(cautions))) warn("{cautions$message[i]}", c(cautions$kind[i], "caution"))
}

# Paragraphs to wrap, after a blank line.
caution_lines <- function(cautions) {
  if (nrow(cautions) > 0) c("", paste("Caution:", cautions$message))
}

# Errors that name a suggested package which a call needs, and say how to get it.

check_installed <- function(package, call = rlang::caller_env()) {
  check_package(package, "Install it with {.code install.packages(\"{package}\")}.", call)
}

check_bioconductor <- function(package, call = rlang::caller_env()) {
  advice <- "Install it from Bioconductor with {.code BiocManager::install(\"{package}\")}, after
    {.code install.packages(\"BiocManager\")} if you lack that."
  check_package(package, advice, call)
}

# A saved S4 object can be read on a machine without the package that defines its class.
check_class_installed <- function(x, call = NULL) {
  package <- if (isS4(x)) attr(class(x), "package")
  if (!is.null(package) && is.null(methods::getClassDef(as.vector(class(x))))) {
    check_package(package, "It defines the class of this data, so install it first.", call)
  }
}

check_package <- function(package, advice, call) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort(
      c("The package {.pkg {package}} is needed, but it is not installed.", i = advice),
      "package", call
    )
  }
}
