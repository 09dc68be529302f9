# mfabiclustAuto(x), with no other argument, on the validation sets, which have chosen nothing; on
# the corpus, which chose the defaults; and on the bulk studies. Arguments pick groups of sets.

for (file in c("data.R", "report.R", "bench/peers.R")) source(file.path("tools", file))
library(mfabiclust)

# The share of a tenth of the samples that a fit without them puts in the cluster which they have in
# the whole fit. Clusters are paired by the samples that both fits saw.
held_out <- function(x, fit) {
  out <- sample(nrow(x), ceiling(nrow(x) / 10))
  rest <- mfabiclustAuto(x[-out, ], G = fit$G)
  overlap <- table(factor(rest$classification, seq_len(fit$G)), fit$classification[-out])
  paired <- as.integer(colnames(overlap))[max.col(overlap, "first")]
  mean(paired[predict(rest, x[out, ])$classification] == fit$classification[out])
}

our_row <- function(seed, set) {
  run <- timed(seed, mfabiclustAuto(set$x))
  fit <- run$value
  steadiest <- order(-fit$stability)[seq_len(0.8 * fit$n)]
  summary <- withr::with_options(list(width = 80), utils::capture.output(summary(fit)))
  stopifnot(
    identical(suppressMessages(predict(fit, set$x))$classification, fit$classification),
    length(summary) <= 40, nchar(summary, "width") <= 80
  )
  data.frame(
    method = "mfabiclustAuto", genes = NA, seed, G = fit$G,
    ari = agreement(set$class, fit$classification), seconds = run$seconds,
    best = max(apply(fit$resolutions$classification, 2, agreement, class = set$class)),
    steadiest = agreement(set$class[steadiest], fit$classification[steadiest]),
    held_out = timed(seed, held_out(set$x, fit))$value
  )
}

ours <- function(set, kind) do.call(rbind, lapply(1:3, our_row, set))
save_scores(score_sets(ours, asked_groups()))

columns <- c("name", "kind", "n", "p", "classes", "study", "source")
credit <- function(folder) {
  cbind(folder, utils::read.csv(shared_file(folder, "index.csv"))[columns])
}
save_table(do.call(rbind, lapply(c("validation", "corpus", "studies"), credit)), "corpus-studies")
save_machine("corpus")
