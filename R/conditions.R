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
