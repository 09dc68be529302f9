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
      applies = are_shares
    ),
    fractions = list(name = "fractions", transform = "none", applies = are_fractions),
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
      applies = function(profile) profile$lowest == 0 && profile$zeros > least_pile
    ),
    intensities = list(
      name = "unlogged intensities", transform = "log", applies = function(profile) TRUE
    )
  )
}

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
