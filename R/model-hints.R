# Doubts about the data of mfabiclust(), which are said before the fit begins. The data is never
# changed for the user.

# What people write for "not known". Such a value counts as a code if it lies
# beyond all other values by this many times their range.
missing_codes <- c(-1, 1) %o% c(99, 999, 9999, 99999)
code_gap <- 2

# Ratings and rounded measurements are whole numbers too. But they span less than a factor of ten,
# or end by 20, or have no long upper tail: their largest value is within a few times their median.
count_span <- 10
highest_rating <- 20
count_tail <- 3

# Libraries whose depths differ by this factor, between the deciles, differ mostly in depth.
uneven_depths <- 2
depth_deciles <- c(0.1, 0.9)

# Logarithms of counts are whole again when undone, to within the rounding of a text file.
count_log_bases <- c(2, exp(1), 10)
whole_tolerance <- 1e-3

# No logarithm of an intensity is above 30, and genes that are unlogged lean to the right. Fewer
# variables may be measurements that happen to do so.
highest_logarithm <- 30
unlogged_skewness <- 0.5
fewest_intensities <- 10

# The paper's loadings are all 1, so the variables of a group must share a scale.
unequal_spreads <- 100

# With no more values than a grid has clusters, each cluster can sit on one of them. So it can where
# a few values hold most rows. Either shows only with several rows to a value.
most_discrete_values <- 10
heap_values <- 3
rows_per_value <- 4

input_cautions <- function(problem, settings) {
  codes <- find_codes(problem$data)
  x <- if (length(codes) > 0) replace(problem$data, codes, NA) else problem$data
  bind_cautions(
    caution_codes(problem$data, codes),
    caution_scale(x, free_loadings = identical(settings$loadings, "free")),
    caution_discrete(x),
    caution_wide(problem, settings)
  )
}

# A code is an error in the data, and so a warning. The others are advice.
announce_cautions <- function(cautions) {
  is_error <- cautions$kind == "impossible_value"
  warn_cautions(cautions[is_error, ])
  for (i in which(!is_error)) {
    inform("{cautions$message[i]}", c(cautions$kind[i], if (cautions$kind[i] == "wide") "search"))
  }
}

# The entries of `x` that hold a code.
find_codes <- function(x) {
  if (max(abs(observed_span(x))) < min(abs(missing_codes))) {
    return(integer())
  }
  among <- function(values) {
    suspects <- which(abs(values) >= min(abs(missing_codes)))
    suspects <- suspects[values[suspects] %in% missing_codes]
    if (length(suspects) == 0) {
      return(integer())
    }
    span <- observed_span(values[-suspects])
    limits <- span + c(-1, 1) * code_gap * diff(span)
    suspects[which(values[suspects] < limits[1] | values[suspects] > limits[2])]
  }
  # Genes share one scale.
  if (ncol(x) > widest_table) {
    return(among(x))
  }
  unlist(lapply(seq_len(ncol(x)), function(j) (j - 1) * nrow(x) + among(column_values(x, j))))
}

caution_codes <- function(x, codes) {
  if (length(codes) > 0) {
    caution("impossible_value", c(
      "{.arg data} holds {list_some(unique(x[codes]), format_count)} in
       {count_of(length(codes), 'cell')} of {name_column(x, unique(arrayInd(codes, dim(x))[, 2]))},
       far from all other values, which looks like a code for a missing value.",
      "It is fitted as a number, and may form a cluster. Write {.code NA} in its place."
    ))
  }
}

# At most one, since each of these explains the ones after it.
caution_scale <- function(x, free_loadings = FALSE) {
  x <- thin_rows(x)
  caution_counts(x) %||% caution_logged_counts(x) %||% caution_intensities(x) %||%
    if (!free_loadings) caution_spreads(x)
}

caution_counts <- function(x) {
  span <- observed_span(x)
  least_top <- max(count_span * span[1], highest_rating)
  if (!isTRUE(span[2] > least_top) || !are_counts(x) ||
        span[2] <= count_tail * stats::median(x, na.rm = TRUE)) {
    return(NULL)
  }
  caution("scale", c(
    "{.arg data} looks like raw counts, but the model assumes normal variables on one scale.",
    depth_advice(x) %||% "Consider taking logs first, for example with {.fn log1p}, or let
     {.fn mfabiclustAuto} prepare them."
  ))
}

caution_logged_counts <- function(x) {
  span <- observed_span(x)
  if (!isTRUE(span[1] >= 0 && span[2] <= highest_logarithm) || are_counts(x)) {
    return(NULL)
  }
  for (base in count_log_bases) {
    counts <- base^x - 1
    is_whole <- abs(counts - round(counts)) <= whole_tolerance * sqrt(1 + counts)
    advice <- if (all(is_whole, na.rm = TRUE)) depth_advice(counts)
    if (!is.null(advice)) {
      return(caution("scale", c("{.arg data} looks like logarithms of raw counts.", advice)))
    }
  }
}

# NULL if the rows of `counts` are about equally deep, or too short to have a depth.
depth_advice <- function(counts) {
  depths <- quantiles(rowMeans(counts, na.rm = TRUE), depth_deciles)
  if (ncol(counts) >= fewest_intensities && depths[2] > uneven_depths * depths[1]) {
    "The rows differ in depth, which logs do not remove, so the clusters may follow it.
     {.fn mfabiclustAuto} normalises counts."
  }
}

caution_intensities <- function(x) {
  if (ncol(x) < fewest_intensities || !isTRUE(stats::median(x, na.rm = TRUE) > highest_logarithm)) {
    return(NULL)
  }
  standard <- t(t(less_by_column(x, colMeans(x, na.rm = TRUE))) / column_spreads(x))
  skewness <- colMeans(standard * standard^2, na.rm = TRUE)
  if (isTRUE(stats::median(skewness, na.rm = TRUE) > unlogged_skewness)) {
    caution("scale", c(
      "{.arg data} looks like intensities that were not logged: they are large, and most variables
       are skewed to the right. The model assumes normal variables on one scale.",
      "Take logs first, or give the whole raw matrix to {.fn mfabiclustAuto}."
    ))
  }
}

caution_spreads <- function(x) {
  spreads <- column_spreads(x)
  widest <- which.max(spreads)
  narrowest <- which.min(spreads)
  ratio <- spreads[widest] / spreads[narrowest]
  if (isTRUE(ratio >= unequal_spreads)) {
    caution("scale", c(
      "The spread of {name_column(x, widest)} is about {format(signif(ratio, 2))} times that of
       {name_column(x, narrowest)}, but the model assumes one scale.",
      "Consider {.fn scale}, taking logs, or {.code loadings = \"free\"}."
    ))
  }
}

# The engine rejects fits that sit on ties, which leaves gaps in the grid.
caution_discrete <- function(x) {
  most <- min(most_discrete_values, nrow(x) %/% rows_per_value)
  may_heap <- most == most_discrete_values
  is_tied <- function(j, x, share) {
    values <- column_values(x, j)
    values <- values[!is.na(values)]
    if (!anyDuplicated(values)) {
      return(FALSE)
    }
    counts <- sort(tabulate(match(values, unique(values))), decreasing = TRUE)
    length(counts) <= most || may_heap && sum(counts[seq_len(heap_values)]) > share * sum(counts)
  }
  # A glimpse rules most columns out, with room for its own chance.
  glimpse <- thin_rows(x, entries = 0, fewest = rows_per_value * most)
  suspects <- which(vapply(seq_len(ncol(x)), is_tied, NA, glimpse, 1 / rows_per_value))
  tied <- suspects[vapply(suspects, is_tied, NA, x, 1 / 2)]
  if (length(tied) > 0) {
    caution("discrete", c(
      "{.arg data} is discrete in {name_column(x, tied)}, with at most {most} distinct
       values{if (may_heap) paste(' or most rows heaped on', heap_values)}, but the model assumes
       continuous variables.",
      "A fit whose clusters sit on single values counts as collapsed, and others may follow the
       ties. Consider leaving grades and flags out, and comparing them with the clusters
       afterwards."
    ))
  }
}

caution_wide <- function(problem, settings) {
  is_open <- is.null(problem$class) || anyNA(problem$class)
  if (ncol(problem$data) > max(nrow(problem$data), widest_table)) {
    advice <- c(
      if (is_open) "BIC then misses clusters, and rows seldom leave the one that they start in.
        {.fn mfabiclustAuto} is made for such data, and is quicker.",
      if (settings$method == "aecm") "The published algorithm tends to stay near its start:
        {.code method = \"search\"} is the better choice here."
    )
    if (length(advice) > 0) caution("wide", c("{.arg data} has more variables than rows.", advice))
  }
}
