# The kinds of raw values. To add a kind, add an entry. The first that applies is taken. Each has:
#
# * `name`: what the recipe calls it;
# * `applies(profile)`: whether values are of this kind, by their `profile_values()`;
#
# and either
#
# * `transform`: what the values need, as in the argument of that name;
# * `unit(profile)`: for "counts", the value that is added before the logarithm, if that is not 1;
# * `ranking`: how to rank the genes, if not by their variance (see `gene_rankings()`);
#
# or, for values that are another kind in disguise,
#
# * `learn(profile)`: the constants of the disguise;
# * `undo(values, constants)`: the values without it, whose kind is then guessed in turn;
# * `step(constants)`: a sentence that says what was undone.
value_kinds <- function() {
  list(
    counts = list(
      name = "counts", transform = "counts",
      applies = function(profile) {
        are_read_counts(profile) && (ncol(profile$x) > widest_table || share_a_depth(profile))
      }
    ),
    measurements = list(
      name = "a table of measurements", transform = "scale",
      applies = function(profile) ncol(profile$x) <= widest_table
    ),
    z_scores = list(
      name = "z-scores", transform = "none", ranking = "shared", applies = are_z_scores
    ),
    shares = list(
      name = "shares of a whole", transform = "counts", unit = weakest_signal,
      applies = function(profile) profile$zeros > 0.01 && are_shares(profile)
    ),
    fractions = list(
      name = "fractions", transform = "none",
      applies = function(profile) {
        bounded <- profile$lowest >= 0 && profile$highest <= largest_fraction
        bounded && (profile$all[["high"]] > 0.5 || !profile$unlogged)
      }
    ),
    unmeasured = list(
      name = "intensities with zero for \"not measured\"", applies = hides_missing_as_zero,
      learn = function(profile) list(), undo = function(values, constants) zero_as_missing(values),
      step = function(constants) "Zeros were treated as missing values."
    ),
    logged_counts = list(
      name = "logged counts that were not normalised", learn = find_logged_counts,
      applies = function(profile) !is.null(find_logged_counts(profile)),
      undo = undo_logarithm, step = undone_logarithm
    ),
    tiny_pseudocount = list(
      name = "logarithms with a tiny pseudo-count", learn = find_pseudocount,
      applies = has_tiny_pseudocount, undo = undo_logarithm, step = undone_logarithm
    ),
    logged = list(
      name = "values on a log scale", transform = "none",
      applies = function(profile) !profile$unlogged
    ),
    abundances = list(
      name = "unlogged abundances", transform = "counts", unit = weakest_signal,
      applies = function(profile) profile$lowest == 0 && profile$zeros > 0.01
    ),
    intensities = list(
      name = "unlogged intensities", transform = "log", applies = function(profile) TRUE
    )
  )
}

# Rounding may take a fraction just past 1.
largest_fraction <- 1.001

# The name of the first of the `kinds` that applies.
guess_kind <- function(profile, kinds = value_kinds()) {
  names(kinds)[Position(function(kind) kind$applies(profile), kinds)]
}

# Values without the disguise that a recipe has `undone`.
undo_disguise <- function(block, undone) {
  undo <- value_kinds()[[undone$kind]]$undo
  map_entries(block, function(values, by) undo(values, undone$constants))
}

# A pseudo-count of 1 would mean something else in every unit. So it is one read where that shows,
# and else the level below which a tenth of the signals lie.
weakest_signal <- function(profile) {
  if (profile$counted) stats::median(profile$smallest) else profile$weak
}

# Logarithms that were taken badly, as log(x + offset) to some base, and have to be undone. Without
# normalising first they keep each library's depth. With a tiny offset, the step from no read to one
# outweighs all biology.

usual_bases <- c(2, exp(1), 10)

undo_logarithm <- function(values, constants) {
  # A zero must come back as exactly zero, however the logarithms were rounded.
  counts <- constants$base^values - constants$offset
  counts[which(values <= constants$zero)] <- 0
  if (constants$whole) round(counts) else counts
}

undone_logarithm <- function(constants) {
  base <- c("2", "", "10")[match(constants$base, usual_bases)]
  paste0("The transform log", base, "(x + ", format(signif(constants$offset, 2)), ") was undone.")
}

# The logarithm under which the smaller values are whole numbers, or NULL. Estimated counts are
# whole only for genes whose reads map nowhere else, so half is enough.
find_logged_counts <- function(profile) {
  if (profile$whole || profile$highest > 30 || profile$lowest < -4) {
    return(NULL)
  }
  values <- profile$x[, evenly_spaced(ncol(profile$x), 200)]
  zero <- if (profile$at_lowest > 0.01) profile$lowest else -Inf
  logarithms <- lapply(usual_bases, whole_under, values = values[which(values > zero)], zero = zero)
  Find(Negate(is.null), logarithms)
}

whole_under <- function(base, values, zero) {
  offset <- if (is.finite(zero) && zero < 0) signif(base^zero, 2) else 1
  counts <- base^values - offset
  counts <- counts[counts > 0.5 & counts < 200]
  whole <- mean(abs(counts - round(counts)) < 0.05)
  if (length(unique(round(counts))) >= 5 && length(counts) >= 50 && whole > 0.5) {
    list(base = base, offset = offset, zero = min(zero, 0), whole = whole > 0.9)
  }
}

# The lowest value is taken for a logged zero. People add a power of ten, which tells the base.
find_pseudocount <- function(profile) {
  powers <- profile$lowest * log10(usual_bases)
  base <- usual_bases[c(which(abs(powers - round(powers)) < 0.005), 1)[1]]
  list(base = base, offset = base^profile$lowest, zero = profile$lowest, whole = FALSE)
}

has_tiny_pseudocount <- function(profile) {
  if (profile$lowest >= 0 || profile$highest > 30 || profile$whole || profile$at_lowest < 0.01) {
    return(FALSE)
  }
  weak <- quantiles(profile$x[which(profile$x > profile$lowest)], 0.1)
  isTRUE(find_pseudocount(profile)$base^(weak - profile$lowest) > 8)
}
