#' What the clusters, subtypes and modules go with
#'
#' Tests the clusters, each subtype and each module's score against each trait: anything known about
#' the samples, such as sex, stage, batch or survival. The tests are fair as long as the trait
#' played no part in the fit. They take the samples for independent, and count each once: for cells
#' of a few donors, or repeated measurements, the p-values are far too small.
#'
#' @section The tests:
#' | item | trait | `test` | by hand | `effect` |
#' | --- | --- | --- | --- | --- |
#' | groups | classes | Fisher's exact | [fisher.test()] | Cramer's V |
#' | | | chi-squared | [chisq.test()] | Cramer's V |
#' | two groups | numbers | Wilcoxon rank-sum | [wilcox.test()] | rank-biserial correlation |
#' | more groups | numbers | Kruskal-Wallis | [kruskal.test()] | eta of the ranks |
#' | module | classes | as groups and numbers | | |
#' | module | numbers | Spearman | [cor.test()] | Spearman's rho |
#' | groups | survival | log-rank | `survival::survdiff()` | hazard ratio |
#' | module | survival | Cox, Wald | `survival::coxph()` | hazard ratio for one deviation |
#'
#' The groups are the clusters, or a subtype's members and the other samples. A table of counts gets
#' the chi-squared test if it is larger than two by two and expects 5 in every cell. Where the exact
#' test is out of reach it is simulated, after `set.seed(1)` and with the `B` that `test` gives, so
#' the result is always the same. Your own random numbers are not disturbed.
#'
#' Signed effects and hazard ratios compare members with the others, cluster 2 with cluster 1, or a
#' trait's second class with its first. Of more clusters, the hazard ratio is that of the one that
#' stands out most against the rest, and having been picked it errs on the large side.
#'
#' @section How traits are read:
#' Text, factors, logical values and up to ten repeated whole numbers are classes. Other numbers and
#' ordered factors are ranked, numbers held as text among them. A label such as "unknown" is a class
#' like any other. Survival is a right-censored `survival::Surv(time, event)` column.
#' Identifiers, constants and dates are set aside, with a message that names them. Each test leaves
#' out the samples for which its trait is missing or blank.
#'
#' @inheritParams moduleScores
#' @param traits A data frame with a row for each sample, matched by ID as in [mfabiclust-input];
#'   one trait or a list of them; or the names of sample columns of the container that was fitted.
#'   The default is all of those columns.
#' @return A data frame with a row for each item and trait, from the smallest p-value up:
#'   * `kind`: `"clusters"`, `"subtype"` or `"module"`; and `item`: the number of the subtype or
#'     module as text, or `"all"` for the clusters;
#'   * `trait`, `test`, `effect`, and `n`, the number of samples for which both are known;
#'   * `p`, and `fdr`, its adjustment by Benjamini and Hochberg over all the rows;
#'   * `measure`: what `effect` is; `lower` and `upper`: the 95% interval of a hazard ratio;
#'   * `level`: what the item goes with: classes, `"higher"` or `"lower"` values, or `"earlier"` or
#'     `"later"` events; `cluster`: the cluster of which that is said; and `detail`, in words;
#'   * `evidence`: `"clear"` if `fdr` is below 0.05, also when it is taken over that trait's rows
#'     alone, and there is no `caution`; else `"tentative"` if `fdr` is below 0.05; else `"none"`;
#'   * `caution`: `NA`, or why the row is not to be taken at face value. The fit may have used
#'     the trait or been adjusted for it. Or a group expects fewer than five events, or as few
#'     values apart from one that most samples share, and the test then gives small p too readily.
#'
#'   Its attribute `setAside` gives each `trait` that was not tested, and the `reason`.
#' @seealso `plot(fit, "traits")` and `plot(fit, "survival")` in [plot.mfabiclustAuto()];
#'   [mfabiclustReport()].
#' @examples
#' set.seed(1)
#' fit <- mfabiclustAuto(mtcars[c("mpg", "disp", "hp", "wt")], G = 2)
#' traitAssociations(fit, mtcars[c("cyl", "am", "qsec")])
#' @export
traitAssociations <- function(fit, traits = NULL, modules = geneModules(fit)) {
  call <- rlang::current_env()
  fit <- check_fit(fit)
  traits <- read_traits(fit, traits, call)
  inform_set_aside(traits$set_aside)
  items <- sample_items(fit, module_members(fit, modules, call), call)
  table <- association_table(items, traits$usable)
  inform_untested(table, items, traits$usable)
  structure(table, setAside = traits$set_aside)
}

# What a fit says about each sample. Each has a `kind`, an `item`, and `values`: groups or scores.
sample_items <- function(fit, members, call) {
  found <- fit_subtypes(fit)
  modules <- unique(members$module)
  scores <- if (length(modules) > 0) member_scores(fit, members, call = call)
  c(
    if (is_clustered(fit)) list(new_item("clusters", "all", factor(fit$classification))),
    lapply(found$table$subtype, subtype_item, found),
    lapply(seq_along(modules), function(m) new_item("module", modules[m], scores[, m]))
  )
}

new_item <- function(kind, item, values) {
  c(list(kind = kind, item = as.character(item)), new_variable(unname(values)))
}

is_clustered <- function(fit) length(unique(fit$classification)) > 1

# A sample that lacks all of a subtype's genes is not known to be outside it.
subtype_item <- function(subtype, found) {
  inside <- replace(found$samples[, subtype], is.na(found$scores[, subtype]), NA)
  new_item("subtype", subtype, factor(inside, c(FALSE, TRUE), c("others", "members")))
}

# "Clusters", "Subtype 2" or "Module 5".
item_titles <- function(kind, item) {
  titles <- c(clusters = "Clusters", cluster = "Cluster", subtype = "Subtype", module = "Module")
  paste0(titles[kind], ifelse(kind == "clusters", "", paste0(" ", item)))
}

no_associations <- data.frame(
  kind = character(), item = character(), trait = character(), test = character(),
  effect = double(), n = integer(), p = double(), fdr = double(), measure = character(),
  lower = double(), upper = double(), cluster = integer(), level = character(),
  evidence = character(), detail = character(), caution = character()
)

association_table <- function(items, traits) {
  rows <- flatten(lapply(traits, function(trait) lapply(items, associate, trait)))
  rows <- Filter(Negate(is.null), rows)
  table <- list2DF(Map(function(empty, field) {
    c(empty, unlist(lapply(rows, function(row) row[[field]] %||% NA), use.names = FALSE))
  }, no_associations, names(no_associations)))
  table$fdr <- stats::p.adjust(table$p, "BH")
  table$evidence <- weigh_evidence(table)
  `rownames<-`(table[order(table$p, -association_strength(table)), ], NULL)
}

# From 0 to 1. A hazard ratio h becomes |h - 1| / (h + 1), the rank-biserial correlation of times
# with proportional hazards.
association_strength <- function(table) {
  ratios <- startsWith(table$measure, "hazard ratio")
  abs(replace(table$effect, ratios, 1 - 2 / (1 + table$effect[ratios])))
}

# Figures and the report call a result a finding below this false discovery rate.
finding_fdr <- 0.05

# Many findings for some traits lower the bar for all, and the best of thirty tests of an unrelated
# trait would then often pass. So a clear finding must also pass among its own trait's tests.
weigh_evidence <- function(table) {
  within_trait <- stats::ave(table$p, table$trait, FUN = function(p) stats::p.adjust(p, "BH"))
  passes <- table$fdr < finding_fdr
  holds <- passes & within_trait < finding_fdr & is.na(table$caution)
  c("none", "tentative", "clear")[1 + passes + holds]
}

inform_untested <- function(table, items, traits) {
  if (length(items) == 0) {
    inform("The fit has one cluster and no subtypes or modules, so nothing is tested.", "traits")
  }
  names <- names(traits)
  short <- which(tabulate(match(table$trait, names), length(names)) < length(items))
  if (length(short) > 0) {
    inform(c(
      "Some tests of {name_places('trait', names, short)} are left out.",
      i = "Where the trait is known, there are too few samples or they are all in one group."
    ), "traits")
  }
}
