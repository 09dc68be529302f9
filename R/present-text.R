# Names and notes as figures and tables show them.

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

# Text that fits its room: smaller first, then shortened, then left out.

# A device that lacks a letter says so when it draws it, and need not at every measuring.
text_widths <- function(text, cex = 1, font = 1) {
  suppressWarnings(graphics::strwidth(text, "inches", cex = cex, font = font))
}

text_width <- function(text, cex = 1, font = 1) max(0, text_widths(text, cex, font))

# The smallest `cex` that can still be read in print: 4.5 points.
least_cex <- function() 4.5 / (graphics::par("ps") * graphics::par("cex"))

shorten <- function(text, room, cex = 1, font = 1) {
  short <- text
  for (most in seq(clamp(max(nchar(text), 0), 4, 150), 4)) {
    wide <- text_widths(short, cex, font) > room + 1e-6
    if (!any(wide)) break
    short[wide] <- abridge(text[wide], most)
  }
  short
}

fit_text <- function(text, room, cex = 1, font = 1) {
  needed <- 0.95 * cex * room / text_width(text, cex, font)
  cex <- clamp(needed, max(0.7 * cex, least_cex()), max(cex, least_cex()))
  list(text = shorten(text, room, cex, font), cex = cex)
}

fitted_text <- function(x, y, text, room, cex = 1, font = 1, ...) {
  fitted <- fit_text(text, room, cex, font)
  graphics::text(x, y, fitted$text, cex = fitted$cex, font = font, xpd = TRUE, ...)
}

margin_text <- function(text, side, line, room, cex = 1, ...) {
  fitted <- fit_text(text, room, cex)
  graphics::mtext(fitted$text, side, line, cex = fitted$cex * graphics::par("cex"), las = 0, ...)
}

# Names for items `pitch` inches apart, reaching at most `room` inches from their axis.
# `depth` is the room that they take: none if they are too dense to read.
fit_names <- function(names, pitch, room) {
  cex <- min(0.9, pitch / lines_high(0.8))
  if (is.null(names) || cex < least_cex() || room < text_width("mm...m", cex)) {
    return(list(text = NULL, depth = 0))
  }
  fitted <- fit_text(names, room, cex)
  c(fitted, depth = text_width(fitted$text, fitted$cex) + lines_high(0.4))
}

take_names <- function(names, index) replace(names, "text", list(names$text[index]))

# Draws the result of fit_names() at right angles to a side of the open box.
draw_names <- function(names, side, at = seq_along(names$text) - 0.5) {
  if (!is.null(names$text)) {
    size <- names$cex * graphics::par("cex")
    graphics::mtext(names$text, side, 0.25, at = at, las = 2, cex = size)
  }
}

lines_high <- function(lines) lines * graphics::par("cin")[2] * graphics::par("cex")
