# What `adjust` does with batches of even and uneven composition, beside no correction and the
# removal of each batch's mean. Each figure is a median over three seeds.

for (file in c("data.R", "report.R")) source(file.path("tools", file))
library(Matrix)
library(mfabiclust)

reference <- new.env()
sys.source(shared_file("reference", "batches.R"), reference)

some_rows <- function(set, rows) {
  list(x = set$x[rows, ], class = set$class[rows], batch = set$batch[rows])
}

# Nine in ten of one lineage are put in one batch, and nine in ten of the other in the second.
uneven_leukaemia <- function() {
  set <- leukaemia_data()
  tenth <- stats::ave(seq_along(set$class), set$class, FUN = seq_along) %% 10 == 0
  c(set, list(batch = xor(set$class == "B", tenth)))
}

# Indicators with a fraction added count as quantities, which least squares alone removes.
as_quantities <- function(batch) {
  as.data.frame(stats::model.matrix(~ factor(batch))[, -1, drop = FALSE] + 0.5)
}

set_row <- function(set, name, composition) {
  message("Running: ", name, ", ", composition)
  adjusts <- list(none = NULL, means = as_quantities(set$batch), adjust = factor(set$batch))
  scores <- lapply(adjusts, function(adjust) {
    stats::median(vapply(1:3, function(seed) {
      fit <- withr::with_seed(seed, suppressWarnings(mfabiclustAuto(set$x, adjust = adjust)))
      mclust::adjustedRandIndex(set$class, fit$classification)
    }, 0))
  })
  data.frame(name, composition, n = nrow(set$x), batches = length(unique(set$batch)), scores)
}

index <- utils::read.csv(shared_file("studies", "index.csv"))
names <- index$name[index$kind == "batches"]
sets <- lapply(names, function(name) readRDS(shared_file("studies", paste0(name, ".rds"))))
uneven <- lapply(sets, function(set) {
  some_rows(set, reference$uneven_rows(factor(set$class), set$batch))
})

with_mean <- function(sets, composition) {
  rows <- do.call(rbind, Map(set_row, sets, names, composition))
  means <- lapply(rows[c("none", "means", "adjust")], mean)
  rbind(rows, data.frame(name = "mean", composition, n = NA, batches = NA, means))
}

rows <- rbind(
  with_mean(sets, "as given"), with_mean(uneven, "uneven"),
  set_row(uneven_leukaemia(), "ALL", "uneven")
)
rows[c("none", "means", "adjust")] <- round(rows[c("none", "means", "adjust")], 3)
save_table(rows, "batches")
