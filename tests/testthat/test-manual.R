skip_if_not(file.exists(project_file("vignettes", "methods.Rmd")), "the sources are not at hand")

methods_phrases <- c(
  "at most {widest_table} variables",
  "the one at the {100 * heaviest_gene}th percentile",
  "The {default_features} most variable are kept",
  "the larger of {half_weight_rank}",
  "on {rust('embedding/projection', COMPONENTS)} principal components",
  "From {widest_table} to {widest_table + levelling_width} genes",
  "its {rust('neighbours/graph', NEIGHBOURS)} nearest neighbours",
  "the first {rust('embedding/points', LEADING)} components",
  "at resolution {rust('neighbours/graph', RESOLUTION)}",
  "weight is {rust('partition/plan', SILHOUETTE_IN_BULK)} for bulk data",
  "and {rust('partition/plan', SILHOUETTE_IN_CELLS)} for cells",
  "beyond {rust('partition/plan', FEW_CELLS)} cells",
  "up to {word(1 / fewest_to_a_cluster[['further']])} of the samples",
  "or {most_resolution} clusters",
  "that of {rust('partition/evidence', ROTATIONS)} rotations",
  "up to {rust('partition/evidence', MOST_ROTATIONS)} near",
  "raise BIC by {decisive_gain} with fewer clusters, or by {round(gain_per_row, 2)} for each row",
  "if that reaches {least_sharpness},",
  "a Jaccard index of {least_supported_stability}.",
  "scores correlate by {most_alike[['scores']]},",
  "{least_evidence} standard deviations above",
  "explain over
   {percent(1 - rust('partition/evidence', MOST_UNEXPLAINED))} of the leading components",
  "one of the paper's {length(mfabiclustModelNames())} models",
  "found on about {rust('fitting/search/held', SAMPLE)} samples",
  "from {fewest_shrunk_cells} cells the graph",
  "by at most {word(rust('embedding/shrinkage', FARTHEST_MOVE))} standard deviations",
  "Beyond {most_cells_without_graph} cells",
  "the {rust('embedding/rare', SEEDS)} cells that the components explain worst",
  "{word(rust('embedding/rare', FEWEST_CELLS))} cells lie beyond
   {word(rust('embedding/rare', STANDS_OUT))} standard deviations",
  "about {most_landmarks} *landmarks*",
  "has at least {rust('neighbours/landmarks', FEWEST_OF_A_REGION)}",
  "has {percent(1 - most_conductance[['isolated']])} of its links",
  "at most {word(crowded_rows_of_a_variable)} rows to a variable",
  "the {most_searched_genes} most variable genes",
  "about {most_searched_samples} samples",
  "the first {rust('subtypes/search', MOST_PAIRED)} genes",
  "and its {word(rust('subtypes/search', SEED_GENES) - 1)} closest",
  "The {rust('subtypes/search', SEEDS)} scores",
  "choose each other {word(rust('subtypes/search', PASSES))} times",
  "in shuffled genes, plus {rust('subtypes/candidates', MARGIN)}",
  "on about {rust('subtypes/rule', MOST_GENES)} genes",
  "its part counts {word(rust('subtypes/ranking', SHARP_DISCOUNT))}",
  "ends at {rust('subtypes/ranking', MOST)}, or at {rust('subtypes/ranking', MOST_IF_DISTINCT)}",
  "up to {most_matched_components} components",
  "on about {most_matched_rows} samples",
  "chi-squared test at {percent(uneven_level)}",
  "at any G up to {rust('batches/splits', MOST_CLUSTERS)}",
  "cosine above {rust('batches/splits', LEAST_COSINE)}",
  "at most {word(rust('batches/splits', LONGEST))} times as long",
  "weight falls to {least_assay_weight}",
  "has {word(donors_per_sample)} *donors*",
  "more than {word(most_gap_density[['direct']])} as dense",
  "{word(most_gap_density[['discriminant']])} in a table",
  "matches {percent(least_skew_share)} of the mixture's gain",
  "the central {percent(rust('partition/outliers', BODY))} of the rows",
  "within {close_evidence} of what is needed",
  "within {close_bic} of the best other",
  "mean stability is below {least_stability}",
  "with an AUC of {least_dividing_auc}",
  "by {100 * least_unseen_difference} points",
  "make {word(least_share_of_distance)} of the squared distance",
  "{percent(1 - stray_share)} of a cluster comes",
  "expects under {word(fewest_expected)} events"
)

help_phrases <- list(
  "auto-main" = c(
    "more than {widest_table} variables",
    "on {rust('embedding/projection', COMPONENTS)} principal components of the {default_features}",
    "Up to {widest_table} variables",
    "More than {fewest_sparse_samples} samples of which {word(least_sparse_zeros)}",
    "Up to {most_landmarks} landmarks",
    "from about {most_modelled_rows} cells",
    "Beyond {word(most_stored_entries / 1e6)} million values",
    "There must be {fewest_samples} samples",
    "default {default_max_bytes / 1e9} GB",
    "{sparse_bytes[['value']]} bytes for each value that is not zero",
    "at most {most_resolution}, and a table at most {widest_fitted_table} wide",
    "from 1 to {usual_clusters}, fewer",
    "up to {clusters_of_samples[['most']]} for a large one",
    "keeps up to {default_features}.",
    "more than {default_features} variables that it finds"
  ),
  "auto-assays-help" = c(
    "share {fewest_samples} samples", "no less than {least_assay_weight}:",
    "from the {word(donors_per_sample)} samples"
  ),
  "auto-predict" = "at least {fewest_aligned_samples} samples",
  "prepare-help" = c(
    "{least_panel[['genes']]} to {widest_table} genes", "At most {widest_table} variables",
    "Under {word(1 / least_failure[['factor']])} of the usual reads",
    "up to {replicate_samples[['most']]} bulk samples", "than {fewest_sparse_samples} sparse cells"
  ),
  "read-help" = c("a grid | {most_fits} |", "or {default_max_bytes / 1e9} GB"),
  "explain-modules" = c(
    "Beyond {rust('inference/modules/profiles', MOST_ROWS)} rows",
    "`NULL` means {usual_module_size}, or {word(1 / usual_modules)}"
  ),
  "explain-subtypes" = c(
    "the {most_searched_genes} most variable",
    "on about {rust('subtypes/rule', MOST_GENES)} genes",
    "up to {rust('subtypes/ranking', MOST)} subtypes",
    "or {rust('subtypes/ranking', MOST_IF_DISTINCT)} if",
    "correlate by {rust('subtypes/ranking', NEAR_COPY)} or more",
    "stability below {word(rust('subtypes/ranking', LEAST_STABILITY))}",
    "about {most_searched_samples} are searched, with {fewest_searched_of_a_cluster} from",
    "on about {most_searched_entries / most_searched_samples} genes",
    "up to {rust('subtypes/candidates', MOST_GENES)}.",
    "a sharpness of at least {least_sharpness},",
    "correlate by {most_alike[['scores']]}, or whose members by {most_alike[['members']]}"
  )
)

not_in <- function(phrases, text) phrases[!vapply(phrases, grepl, NA, text, fixed = TRUE)]

test_that("the numbers that the help pages quote are those of the code", {
  for (page in names(help_phrases)) {
    text <- manual_text(file.path("R", paste0(page, ".R")))
    expect_identical(not_in(fill_in(help_phrases[[page]]), text), character())
  }
})

test_that("every number in the Methods is that of the code", {
  text <- sub(".*?UTF-8", "", manual_text("vignettes/methods.Rmd"), perl = TRUE)
  phrases <- fill_in(methods_phrases)
  expect_identical(not_in(phrases, text), character())
  for (phrase in phrases) text <- gsub(phrase, "", text, fixed = TRUE)
  # Formulas and the numbers of a list's items are no constants.
  text <- gsub("[$][^$]*[$]| [1-9][.] ", " ", text)
  expect_identical(regmatches(text, gregexpr("\\S* \\S*[0-9]\\S* \\S*", text))[[1]], character())
})
