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
