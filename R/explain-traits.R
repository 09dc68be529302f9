#' What the clusters, subtypes and modules go with
#'
#' Tests the clusters, each subtype and each module's score against each trait: anything known about
#' the samples, such as sex, stage, batch or survival. The tests are fair as long as the trait
#' played no part in the fit. They allow for the covariates in `adjust`, and for several samples of
#' one `subject`, such as the cells of a donor.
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
#' @section Allowing for covariates:
#' Samples are compared within strata: the combinations of the covariates that are classes. Strata
#' in which the item or the trait is constant are left out. A covariate that is numbers gives terms:
#' the powers of its normal scores, `qnorm(rank(x) / (n + 1))`, up to `round(n^(1 / 3)) - 1` and at
#' most 5, where for survival that last `n` counts the events. If strata would average under five
#' samples, only the covariate with most classes makes them, and the others are terms too.
#'
#' | trait | `test` | by hand |
#' | --- | --- | --- |
#' | classes, against groups in strata | Mantel-Haenszel | `mantelhaen.test(correct = FALSE)` |
#' | the same, two by two with few samples | Mantel-Haenszel, exact | with `exact = TRUE` |
#' | classes or numbers | linear, score | `anova(a, b, test = "Chisq", scale = sigma(a)^2)` |
#' | classes, against groups with terms | logistic, score | `anova(a, b, test = "Rao")` |
#' | survival, against groups in strata | stratified log-rank | `survdiff()` with `strata()` |
#' | survival, against groups with terms | Cox, score | `coxph()`, started from `a`'s estimates |
#' | survival, against a module | Cox, Wald | `coxph()` |
#'
#' Here `a` is the model of the strata and terms, from [lm()], [glm()] or `coxph()`, and `b` adds
#' what is tested. In the linear model, numbers enter as normal scores, which are taken within each
#' stratum if there are no terms and the strata average five samples. Classes enter as indicators;
#' with several on both sides the statistic is Pillai's trace times the residual degrees of freedom
#' of `a`. The logistic test is given only where its p-value is larger than the linear one. The
#' `effect` is a hazard ratio or a partial correlation, which has no sign beyond two classes.
#'
#' @section Several samples of one subject:
#' A trait with one value for each subject is tested *by subject*. Each counts once, with its group
#' or its mean score, and the means of its covariates. If a subject's samples fall in several
#' groups, each group's *shares* are tested as a module's scores are, and the best of more than two
#' has Bonferroni's correction. Shares have Cox's score test for survival.
#'
#' A trait that varies within subjects is tested *within subjects*, which are then strata. Samples
#' that share both a subject and a value may be mere replicates. So their means get the F test of
#' [anova()] too, and the larger p-value is given. A trait that changes in only a few subjects is
#' tested by subject, on each one's first value, and a message says so.
#'
#' Without `subject`, no evidence is clear if the samples show repeats: a column of patients, donors
#' or animals that names one twice, barcodes of one patient, or a fit that found near copies.
#'
#' @section How traits are read:
#' Text, factors, logical values and up to ten repeated whole numbers are classes. Other numbers and
#' ordered factors are ranked, numbers held as text among them. Survival is a right-censored
#' `survival::Surv(time, event)` column. Identifiers, constants and dates are set aside. Each test
#' leaves out the samples for which its trait, a covariate or the subject is missing. A message says
#' which of these forms were met:
#'
#' | the sheet has | it is read as |
#' | --- | --- |
#' | "Unknown", "N/A", "--", "Not Available" in brackets or not, "NX" beside "N0" | missing |
#' | -999, 9999 or a like code, apart from the other numbers | missing |
#' | "M ", "m" and "Male" | one class |
#' | "12%", "1,5", "1,234.5", "61 years" | numbers |
#' | "age: 61", in whichever of GEO's columns | a trait for each name |
#' | several rows for one sample | one row |
#' | `OS.time` beside `OS.status`, or `days_to_death` and the like | survival |
#' | a status in words, or `Surv()` of a factor | "Dead", "1:DECEASED" and the like as events |
#' | a negative time of survival | missing |
#'
#' A column that could mean two things is set aside, with the way out: numbers in mixed units or
#' that are all like "1,234", rows of one sample that disagree, or a time whose status is unclear.
#'
#' @inheritParams moduleScores
#' @param traits A data frame with a row for each sample, matched by ID as in [mfabiclust-input];
#'   one trait or a list of them; or the names of sample columns of the container that was fitted.
#'   The default is all of those columns.
#' @param adjust Covariates to allow for, such as the diagnosis, age or hospital. They are given as
#'   `traits` is, or by the names of its columns, which are then not tested themselves.
#' @param subject The patient, donor or animal of each sample, given in the same way. `FALSE` says
#'   that the samples are independent, whatever they seem.
#' @return A data frame with a row for each item and trait, from the smallest p-value up:
#'   * `kind`: `"clusters"`, `"subtype"` or `"module"`; and `item`: the number of the subtype or
#'     module as text, or `"all"` for the clusters;
#'   * `trait`, `test`, `effect`, and `n`, the number of samples for which all is known, or of
#'     subjects in a test by subject;
#'   * `p`, and `fdr`, its adjustment by Benjamini and Hochberg over all the rows;
#'   * `measure`: what `effect` is; `lower` and `upper`: the 95% interval of a hazard ratio;
#'   * `level`: what the item goes with: classes, `"higher"` or `"lower"` values, or `"earlier"` or
#'     `"later"` events; `cluster`: the cluster of which that is said; and `detail`, in words;
#'   * `evidence`: `"clear"` if `fdr` is below 0.05, also when it is taken over that trait's rows
#'     alone, and there is no `caution`; else `"tentative"` if `fdr` is below 0.05; else `"none"`;
#'   * `caution`: `NA`, or why the row is not to be taken at face value. The fit may have used
#'     the trait or been adjusted for it. Or a group expects fewer than five events, or as few
#'     values apart from one that most samples share, and the test then gives small p too readily.
#'     Or the samples show repeats, or the trait is a time without its status;
#'   * `within`: the subtype that holds this one, or `NA`; and `pWithin`, the p-value of the same
#'     test among that holder's members. If it is large, the finding may be the holder's alone.
#'
#'   Its attribute `setAside` gives each `trait` that was not tested, and the `reason`.
#' @seealso `plot(fit, "traits")` and `plot(fit, "survival")` in [plot.mfabiclustAuto()];
#'   [mfabiclustReport()].
#' @examples
#' set.seed(1)
#' fit <- mfabiclustAuto(mtcars[c("mpg", "disp", "hp", "wt")], G = 2)
#' traitAssociations(fit, mtcars[c("cyl", "am", "qsec")])
#' traitAssociations(fit, mtcars[c("cyl", "am", "qsec")], adjust = "am")
#' @export
traitAssociations <- function(fit, traits = NULL, modules = geneModules(fit), adjust = NULL,
                              subject = NULL) {
  call <- rlang::current_env()
  fit <- check_fit(fit)
  traits <- read_traits(fit, traits, call, adjust, subject)
  inform_traits(traits)
  items <- sample_items(fit, module_members(fit, modules, call), call)
  table <- association_table(items, traits)
  inform_untested(table, items, traits)
  structure(table, setAside = traits$set_aside)
}

# What a fit says about each sample. Each has a `kind`, an `item`, and `values`: groups or scores.
# A nested subtype also has the number and the members of its `holder`.
sample_items <- function(fit, members, call, subtype_items = listed_items) {
  modules <- unique(members$module)
  scores <- if (length(modules) > 0) member_scores(fit, members, call = call)
  c(
    if (is_clustered(fit)) list(new_item("clusters", "all", factor(fit$classification))),
    subtype_items(fit_subtypes(fit)),
    lapply(seq_along(modules), function(m) new_item("module", modules[m], scores[, m]))
  )
}

listed_items <- function(found) lapply(found$table$subtype, subtype_item, found)

# The supported subtypes by their members, and the leading gradients by their scores.
shown_items <- function(found) {
  c(
    lapply(which(found$table$supported), subtype_item, found),
    lapply(leading_gradients(found), function(k) new_item("gradient", k, found$scores[, k]))
  )
}

new_item <- function(kind, item, values) {
  c(list(kind = kind, item = as.character(item), noun = "score"), new_variable(unname(values)))
}

is_clustered <- function(fit) length(unique(fit$classification)) > 1

# A sample that lacks all of a subtype's genes is not known to be outside it.
subtype_item <- function(subtype, found) {
  inside <- replace(found$samples[, subtype], is.na(found$scores[, subtype]), NA)
  item <- new_item("subtype", subtype, factor(inside, c(FALSE, TRUE), c("others", "members")))
  holder <- found$table$within[subtype]
  if (!is.na(holder)) item$holder <- list(number = holder, members = found$samples[, holder])
  item
}

# "Clusters", "Subtype 2" or "Module 5".
item_titles <- function(kind, item) {
  paste0(capitalised(kind), ifelse(kind == "clusters", "", paste0(" ", item)))
}

no_associations <- data.frame(
  kind = character(), item = character(), trait = character(), test = character(),
  effect = double(), n = integer(), p = double(), fdr = double(), measure = character(),
  lower = double(), upper = double(), cluster = integer(), level = character(),
  evidence = character(), detail = character(), caution = character(), within = integer(),
  pWithin = double()
)

# `traits` is from read_traits().
association_table <- function(items, traits) {
  rows <- flatten(lapply(traits$usable, function(trait) {
    lapply(items, association_row, trait, traits$design)
  }))
  rows <- Filter(Negate(is.null), rows)
  table <- list2DF(Map(function(empty, field) {
    c(empty, unlist(lapply(rows, function(row) row[[field]] %||% NA), use.names = FALSE))
  }, no_associations, names(no_associations)))
  table$fdr <- stats::p.adjust(table$p, "BH")
  table$evidence <- weigh_evidence(table)
  `rownames<-`(table[order(table$p, -association_strength(table)), ], NULL)
}

# A nested subtype inherits whatever its holder goes with. What is its own shows within the holder.
association_row <- function(item, trait, design) {
  row <- associate(item, trait, design)
  if (!is.null(row) && !is.null(item$holder)) {
    design$known <- design$known & item$holder$members
    row$within <- item$holder$number
    row$pWithin <- associate(item, trait, design)$p
  }
  row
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
  names <- names(traits$usable)
  allows <- length(traits$design$names) > 0
  short <- which(tabulate(match(table$trait, names), length(names)) < length(items))
  if (length(short) > 0) {
    inform(c(
      "Some tests of {name_places('trait', names, short)} are left out.",
      i = "Where the trait is known, there are too few samples or they are all in one group.",
      i = if (allows) "Or the covariates and subjects leave nothing to compare."
    ), "traits")
  }
}
