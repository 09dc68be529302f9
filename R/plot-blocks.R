# What the heatmaps with variables in rows have in common: strips above, and blocks with names.

# The intervals of strips of these `heights`, in lines, at the top of the page. Many strips get
# thinner, so that they leave the blocks most of it.
strip_spans <- function(heights, page) {
  heights <- heights * min(lines_high(1), 0.36 * diff(page$y) / sum(heights))
  gap <- min(0.03, min(heights) / 6)
  stats::setNames(spans(page$y[2] - c(0, sum(heights)), heights, gap), names(heights))
}

bar_heights <- function(bars) stats::setNames(rep(0.85, length(bars)), bar_titles(bars))

draw_strip_names <- function(strips, x, room) {
  for (i in seq_along(strips)) {
    open_box(list(x = x, y = strips[[i]]))
    cex <- min(0.8, diff(strips[[i]]) / lines_high(0.55))
    draw_names(fit_text(names(strips)[i], room, cex), 4, mean(strips[[i]]))
  }
}

# The least distance between two lines of names.
least_pitch <- function() lines_high(0.8) * least_cex()

# The room, up to about `most`, for the names of the `strips` and of the `blocks` at these `rows`.
names_margin <- function(strips, blocks, rows, most) {
  widths <- Map(blocks, rows, f = function(block, y) {
    lines <- block_lines(block, diff(y), most)
    text_width(lines$text, lines$cex)
  })
  1.06 * min(max(text_width(names(strips), 0.8), unlist(widths)), most)
}

# The lines of text beside a block of this `height`, and their `pitch`. Rows that are too thin for a
# name each share lines, as far as there is `room`. A block that is not named in full gives its
# first names and its size.
block_lines <- function(block, height, room) {
  if (block$named) {
    fits <- function(text) text_width(text, least_cex()) <= room
    text <- join_names(block$names, height %/% least_pitch(), fits)
    pitch <- height / length(text)
  } else {
    text <- c(paste0(block$names[1], " (", format_count(block$size), ")"), block$names[-1])
    text <- utils::head(text, clamp(height %/% lines_high(0.6), 1, 4))
    pitch <- min(height / length(text), lines_high(0.6))
  }
  cex <- max(min(pitch / lines_high(0.9), 0.8, 0.95 * room / text_width(text)), least_cex())
  list(text = if (pitch > 0.8 * least_pitch()) text, pitch = pitch, cex = cex)
}

# Writes the names at the right of the open box, which spans `y`.
draw_block_names <- function(block, y, room) {
  lines <- block_lines(block, diff(y), room)
  if (!is.null(lines$text)) {
    at <- mean(y) - lines$pitch * (seq_along(lines$text) - (length(lines$text) + 1) / 2)
    draw_names(fit_text(lines$text, room, lines$cex), 4, at)
  }
}
