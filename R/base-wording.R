# How messages quote values and point at rows, columns and cells. The results are plain text, to be
# interpolated as values, so that a brace in a name is never read as markup.

quote_text <- function(text, width = 60) {
  quoted <- encodeString(as.character(text), quote = "\"")
  long <- nchar(quoted) > width
  quoted[long] <- paste0(substr(quoted[long], 1, width - 4), "...\"")
  quoted
}

describe_value <- function(value) {
  if (is.null(value)) {
    "NULL"
  } else if (is.function(value)) {
    "a function"
  } else if (length(dim(value)) > 1) {
    paste0("a ", paste(dim(value), collapse = " by "), " <", class(value)[1], ">")
  } else if (is.object(value) || !is.atomic(value) || length(value) != 1) {
    paste0("<", class(value)[1], "> of length ", length(value))
  } else if (is.character(value)) {
    quote_text(value)
  } else {
    format(value, digits = 15)
  }
}

# Quoted names, or positions where a name is absent or only repeats the position.
place_labels <- function(names, index) {
  labels <- as.character(index)
  chosen <- names[index]
  named <- which(!is.na(chosen) & nzchar(chosen) & chosen != labels)
  labels[named] <- quote_text(chosen[named])
  labels
}

list_places <- function(names, index) {
  list_some(index, function(shown) place_labels(names, shown))
}

list_pairs <- function(names, left, right) {
  list_some(seq_along(left), function(shown) {
    paste(place_labels(names, left[shown]), "repeats", place_labels(names, right[shown]))
  })
}

# "a, b and c", cut short after `most` items. Only the items shown are labelled.
list_some <- function(items, label, most = 10, last = " and ") {
  labels <- label(utils::head(items, most))
  if (length(items) > most) {
    labels <- c(labels, paste(format_count(length(items) - most), "more"))
    last <- " and "
  }
  count <- length(labels)
  if (count == 1) labels else paste0(toString(labels[-count]), last, labels[count])
}

# 'column "a"' or 'columns "a" and "b"'.
name_places <- function(noun, names, index) {
  paste0(noun, if (length(index) > 1) "s", " ", list_places(names, index))
}

# `entry` counts down the columns, as `which()` does.
name_entry <- function(x, entry) {
  place <- arrayInd(entry, dim(x))
  paste0(name_places("row", rownames(x), place[1]), ", ", name_column(x, place[2]))
}

name_column <- function(x, index) {
  name_places("column", colnames(x), index)
}

format_count <- function(count) {
  format(count, big.mark = ",", decimal.mark = ".", scientific = FALSE, trim = TRUE)
}

# "1 cluster" or "2 clusters".
count_of <- function(count, noun) {
  paste0(format_count(count), " ", noun, ifelse(count == 1, "", "s"))
}

format_share <- function(share) paste0(round(100 * share), "%")

format_bytes <- function(bytes) {
  format(structure(bytes, class = "object_size"), units = "auto", standard = "SI")
}

two_decimals <- function(values) ifelse(is.na(values), "", sprintf("%.2f", values))

describe_range <- function(G) {
  if (length(G) > 2 && all(diff(G) == 1)) paste(G[1], "to", max(G)) else list_some(G, identity)
}

# "cluster 1" or "clusters 1 and 2".
name_clusters <- function(clusters, noun = "cluster") name_places(noun, NULL, clusters)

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

# Some characters take two columns of the screen.
short_names <- function(names) {
  names <- abridge(one_line(names), 24)
  ifelse(nchar(names, "width") > 24, abridge(names, 12), names)
}

lower_mark <- " (-)"

signed_names <- function(names, lower) paste0(short_names(names), ifelse(lower, lower_mark, ""))

# "12 of 48 (25%)".
format_out_of <- function(count, total) {
  sprintf("%s of %s (%.0f%%)", format_count(count), format_count(total), 100 * count / total)
}

# "2.1 (95% CI 1.2 to 3.9)".
format_ratio <- function(ratio, interval = "95% CI ") {
  digits <- function(x) vapply(signif(x, ifelse(x < 1, 2, 3)), format_count, "")
  text <- paste0(
    digits(ratio$effect), " (", interval, digits(ratio$lower), " to ", digits(ratio$upper), ")"
  )
  ifelse(is.finite(log(ratio$upper / ratio$lower)), text, "not estimable")
}

# "p = 0.03" or "p < 0.001", without the `name` if that is NULL.
format_p <- function(p, name = "p") {
  text <- ifelse(p < 0.001, "< 0.001", sprintf(ifelse(p < 0.1, "%.3f", "%.2f"), p))
  if (is.null(name)) text else paste0(name, ifelse(p < 0.001, " ", " = "), text)
}

capitalised <- function(text) paste0(toupper(substr(text, 1, 1)), substring(text, 2))
