# Runs the demo's analyses and every export and method of the installed package, in a library that
# holds only its hard dependencies. One that `calls.R` does not list counts as failed.

source(file.path("tools", "bare", "library.R"))
source(file.path("tools", "demo-analysis.R"))
golub <- logged_golub()
data(wine, package = "gclus")

use_only("mfabiclust")
library(mfabiclust)
source(file.path("tools", "bare", "calls.R"))

# A user cannot call the method of an internal generic, or of one whose suggested package is absent.
public_functions <- function() {
  exports <- getNamespaceExports("mfabiclust")
  internal <- setdiff(ls(asNamespace("mfabiclust")), exports)
  methods <- getNamespaceInfo("mfabiclust", "S3methods")
  is_reachable <- vapply(methods[, 4], is.na, NA) & !methods[, 1] %in% internal
  c(exports, paste0(methods[, 1], ".", methods[, 2])[is_reachable])
}

# What is wrong with the outcome of `code`, or NULL. It must succeed, or else name what it `needs`.
fault_in <- function(code, needs = NULL) {
  error <- tryCatch(
    {
      utils::capture.output(suppressMessages(eval(code, globalenv())))
      NULL
    },
    error = identity
  )
  if (is.null(error)) {
    if (!is.null(needs)) paste("It ran without", needs)
  } else {
    names_package <- inherits(error, "mfabiclust_error_package") && !is.null(needs) &&
      grepl(needs, conditionMessage(error), fixed = TRUE)
    if (!names_package) conditionMessage(error)
  }
}

grDevices::pdf(NULL)
demos <- alist(
  "leukaemia demo" = demo_leukaemia(golub$x, golub$class, tempdir()),
  "wine demo" = demo_wine(wine, tempdir())
)
faults <- c(
  lapply(c(demos, bare_calls), fault_in),
  lapply(refused_calls, function(refused) fault_in(refused$code, refused$needs))
)
faults[setdiff(public_functions(), names(faults))] <- "It has no entry in tools/bare/calls.R."

failed <- unlist(faults)
cat(sprintf("%s: %s\n", names(failed), failed), sep = "")
cat(length(faults) - length(failed), "passed,", length(failed), "failed\n")
quit(status = length(failed) > 0)
