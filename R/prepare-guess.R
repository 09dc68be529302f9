# Which steps raw values need, to judge by the values alone and by the user's wishes.

# Unfiltered bulk data has as many zeros as single cells, but only in its weak genes. In a typical
# cell even some of the strongest genes are faint. So samples are like cells with this share of
# `zeros` in all, and of `faint` values among their strongest genes.
least_sparseness <- c(zeros = 0.05, faint = 0.02)
strongest_genes <- 0.9
most_faint_reads <- 2

# With fewer zeros than this, the samples are not even near to being cells.
fewest_zeros_to_measure <- 0.02

# A guess is close if its measure is within this factor of the threshold.
close_factor <- c(rawness = 1.1, sparseness = 1.25)

# The draft of the `recipe`, the `profile` of the values that it will transform, and any `cautions`.
# The draft has the `shape`; what the values were `found` to be, once any disguise is `undone`; the
# `transform`, with the `unit` that is added to counts; and the `ranking` of the genes.
choose_steps <- function(pilot, settings) {
  guessed <- settings$transform == "auto"
  reading <- read_values_as(profile_values(pilot), settings)
  profile <- reading$profile
  kind <- value_kinds()[[reading$found]]
  transform <- if (guessed) kind$transform else settings$transform
  shape <- settings$shape
  if (shape == "auto") shape <- guess_shape(profile, guessed && transform == "counts")
  recipe <- list(
    shape = shape, found = if (guessed) reading$found, undone = reading$undone,
    transform = transform, unit = if (guessed && !is.null(kind$unit)) kind$unit(profile),
    ranking = kind$ranking %||% if (transform == "counts") "excess" else "variance"
  )
  list(recipe = recipe, profile = profile, cautions = close_guesses(profile, recipe, settings))
}

# The kind that is `found`, after any disguise has been `undone`, and the `profile` without it.
read_values_as <- function(profile, settings) {
  kinds <- value_kinds()
  is_plain <- vapply(kinds, function(kind) is.null(kind$undo), NA)
  if (settings$shape != "auto") {
    if (settings$shape == "table") {
      return(list(found = "measurements", profile = profile))
    }
    kinds$measurements$applies <- function(profile) FALSE
    kinds$counts$applies <- are_read_counts
  }
  found <- guess_kind(profile, if (settings$transform == "auto") kinds else kinds[is_plain])
  undone <- NULL
  if (!is_plain[[found]]) {
    undone <- list(kind = found, constants = kinds[[found]]$learn(profile))
    profile <- profile_values(undo_disguise(profile$x, undone))
    found <- guess_kind(profile, kinds[is_plain])
  }
  list(found = found, undone = undone, profile = profile)
}

guess_shape <- function(profile, is_panel) {
  if (ncol(profile$x) <= widest_table) {
    if (is_panel) "dense" else "table"
  } else if (sparseness(profile) >= 1) {
    "sparse"
  } else {
    "dense"
  }
}

# From 1 upwards, samples are like single cells.
sparseness <- function(profile) {
  if (profile$lowest != 0 || profile$zeros < fewest_zeros_to_measure) {
    return(0)
  }
  strongest <- profile$means >= quantiles(profile$means, strongest_genes)
  faint <- profile$x[, which(strongest), drop = FALSE] <= most_faint_reads * profile$smallest
  faint <- stats::median(rowMeans(faint, na.rm = TRUE), na.rm = TRUE)
  min(c(profile$zeros, faint) / least_sparseness)
}

close_guesses <- function(profile, recipe, settings) {
  has_shape <- settings$shape != "auto" || ncol(profile$x) <= widest_table
  is_by_skew <- isTRUE(recipe$found %in% c("logged", "abundances", "intensities"))
  bind_cautions(
    if (!has_shape) close_shape(profile, recipe$shape),
    if (is_by_skew) close_logging(profile, recipe$found)
  )
}

close_logging <- function(profile, found) {
  if (abs(log(profile$rawness)) > log(close_factor[["rawness"]])) {
    return(NULL)
  }
  caution("close_guess", c(
    "The data was taken for {value_kinds()[[found]]$name}, but by the skew of its values that was a
     close call.",
    "If they are logged already, use {.code transform = \"none\"}. If not, use
     {.code transform = \"log\"}, or {.code \"counts\"} for abundances with zeros."
  ))
}

close_shape <- function(profile, shape) {
  if (abs(log(sparseness(profile))) > log(close_factor[["sparseness"]])) {
    return(NULL)
  }
  readings <- c(dense = "bulk samples", sparse = "single cells")
  other <- setdiff(names(readings), shape) # nolint: object_usage.
  caution("close_guess", c(
    "The samples were taken for {readings[shape]}, but by the zeros in their strongest genes they
     could as well be {readings[other]}, which are compared in another way.",
    "If they are, use {.code shape = \"{other}\"}. If not, {.code shape = \"{shape}\"} settles it."
  ))
}
