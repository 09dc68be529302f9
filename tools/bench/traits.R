# How often traitAssociations() finds what is not there, and what is. Run from the package's root.
# Each design has several planted studies, fitted by mfabiclustAuto(), and traits of four types.

source(file.path("tools", "report.R"))

studies <- 6
draws <- 15

# 150 genes with three classes and two modules. `signal` has a row for each sample: what decides its
# class, and its two module scores.
fit_study <- function(signal) {
  n <- nrow(signal)
  class <- as.integer(cut(rank(signal[, 1], ties.method = "min"), 3))
  x <- matrix(stats::rnorm(n * 150, 8), n) + 2.5 * outer(class, ceiling(1:150 / 15), "==")
  x[, 101:150] <- x[, 101:150] + signal[, rep(2:3, each = 25)]
  suppressWarnings(mfabiclust::mfabiclustAuto(x, G = 3, threads = 1, verbose = FALSE))
}

three_signals <- function(n) matrix(stats::rnorm(3 * n), n)

# Each design gives the `signal`, the arguments that allow for it, and `draw(effect)`: a latent
# trait for each of some units, which follows the classes by that `effect`. `unit` is each sample's.
by_subject <- function(subjects) {
  subject <- rep(seq_len(subjects), sample(2:5, subjects, TRUE))
  own <- three_signals(subjects)
  list(
    signal = own[subject, ] + 0.3 * three_signals(length(subject)), unit = subject,
    arguments = list(subject = subject),
    draw = function(effect) effect * own[, 1] + stats::rnorm(subjects)
  )
}

# Three visits of each subject, each measured twice. Traits follow the subject's own level too.
within_subjects <- function(subjects) {
  owner <- rep(seq_len(subjects), each = 3)
  unit <- rep(seq_along(owner), each = 2)
  own <- three_signals(subjects)[owner, ]
  visit <- three_signals(length(owner))
  list(
    signal = (own + visit)[unit, ] + 0.3 * three_signals(length(unit)), unit = unit,
    arguments = list(subject = owner[unit]),
    draw = function(effect) own[, 1] + effect * visit[, 1] + stats::rnorm(length(owner))
  )
}

confounded <- function(confounder, given) {
  own <- three_signals(length(confounder))
  list(
    signal = own + confounder, unit = seq_along(confounder), arguments = list(adjust = given),
    draw = function(effect) confounder + effect * own[, 1] + stats::rnorm(length(confounder))
  )
}

by_site <- function(n) {
  site <- sample(3, n, TRUE, c(0.5, 0.3, 0.2))
  confounded(1.5 * site, letters[site])
}

# The covariate is given on a skewed scale, on which its effect is not a straight line.
by_measurement <- function(n) {
  level <- stats::rnorm(n)
  confounded(1.5 * level, exp(level))
}

trait_types <- list(
  "two classes" = function(z) z > stats::median(z),
  "three classes" = function(z) cut(rank(z), 3),
  numbers = exp,
  survival = function(z) {
    event <- stats::rexp(length(z), exp(z - mean(z)))
    censored <- stats::rexp(length(z), 0.3)
    survival::Surv(pmin(event, censored), event < censored)
  }
)

# The rows of `count` traits of each type.
test_traits <- function(fit, design, effect, count, arguments = design$arguments) {
  types <- rep(names(trait_types), count)
  traits <- lapply(types, function(type) trait_types[[type]](design$draw(effect))[design$unit])
  names(traits) <- paste("trait", seq_along(types))
  rows <- suppressMessages(do.call(mfabiclust::traitAssociations, c(list(fit, traits), arguments)))
  rows$type <- factor(types[match(rows$trait, names(traits))], names(trait_types))
  rows
}

measure <- function(name, make, size) {
  runs <- replicate(studies, simplify = FALSE, {
    design <- make(size)
    fit <- fit_study(design$signal)
    list(
      null = test_traits(fit, design, 0, draws), real = test_traits(fit, design, 1.5, 3),
      naive = test_traits(fit, design, 0, 3, list(subject = FALSE))
    )
  })
  rows <- function(part) do.call(rbind, lapply(runs, `[[`, part))
  passing <- function(rows) c(tapply(rows$p < 0.05, rows$type, mean))
  real <- rows("real")
  clear <- lapply(runs, function(run) tapply(run$null$evidence == "clear", run$null$trait, any))
  data.frame(
    design = name, size, tests = nrow(rows("null")), unadjusted = mean(rows("naive")$p < 0.05),
    all = mean(rows("null")$p < 0.05), as.list(passing(rows("null"))), clear = mean(unlist(clear)),
    power = mean(real$p[real$kind == "clusters"] < 0.05)
  )
}

designs <- list(
  "by subject" = list(by_subject, c(8, 20, 60, 200)),
  "within subjects" = list(within_subjects, c(8, 40)),
  "a confounder of classes" = list(by_site, c(40, 200)),
  "a measured confounder" = list(by_measurement, c(40, 200))
)
set.seed(1)
tables <- Map(names(designs), designs, f = function(name, design) {
  do.call(rbind, lapply(design[[2]], measure, name = name, make = design[[1]]))
})
save_table(rounded(do.call(rbind, unname(tables))), "traits")
