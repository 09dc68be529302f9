# Names and notes as figures and tables show them.

# Line breaks would spill into a neighbour, and devices refuse bytes that are not text.
one_line <- function(text) {
  gsub("[[:cntrl:]]+", " ", iconv(enc2utf8(paste0(text)), "UTF-8", "UTF-8", sub = "byte"))
}

# At most `most` characters. Cuts the middle, since long names often differ only at their ends.
abridge <- function(text, most) {
  long <- nchar(text) > most
  keep <- most - 3
  text[long] <- paste0(
    substr(text[long], 1, ceiling(keep / 2)), "...",
    substring(text[long], nchar(text[long]) - keep %/% 2 + 1)
  )
  text
}

# Says so when a plot shows only some of the things that it could.
subset_note <- function(shown, total, what) {
  if (shown < total) paste("Showing", format_count(shown), "of", format_count(total), what)
}
