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

# The names on at most this many `lines`, in their order, with neighbours sharing a line if need be.
# The last names give way to "..." until the text `fits`.
join_names <- function(names, lines, fits) {
  per_line <- ceiling(length(names) / max(lines, 1))
  lines <- ceiling(length(names) / per_line)
  for (count in seq(length(names), lines)) {
    shown <- split(names[seq_len(count)], sort(rep_len(seq_len(lines), count)))
    text <- vapply(shown, toString, "", USE.NAMES = FALSE)
    if (count < length(names)) text[lines] <- paste0(text[lines], ", ...")
    if (fits(text)) break
  }
  text
}

# Says so when a plot shows only some of the things that it could.
subset_note <- function(shown, total, what) {
  if (shown < total) paste("Showing", format_count(shown), "of", format_count(total), what)
}
