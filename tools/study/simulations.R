# The paper's two simulations: how often the true model is chosen, and how good its estimates are.

source(file.path("tools", "report.R"))
library(mfabiclust)
ari <- mclust::adjustedRandIndex

replicates <- 100
sizes <- c(500, 300, 200)
means <- outer(0:7, c(-5, 0, 5), "+")
designs <- list(
  first = list(
    model = "CCCC", groups = matrix(rep(1:3, c(3, 3, 2)), 8, 3),
    t = rep(list(c(2, 2, 2)), 3), d = matrix(2.5, 8, 3)
  ),
  second = list(
    model = "UUUU", groups = cbind(rep(1:3, c(3, 3, 2)), rep(1:3, c(3, 2, 3)), rep(1:2, c(5, 3))),
    t = list(c(0.5, 1, 3), c(4, 2, 3), c(2, 1)),
    d = cbind(
      c(2, 3, 4, 1, 1, 1, 0.5, 0.9), c(0.2, 0.4, 0.8, 2, 2, 1, 0.5, 1),
      c(0.1, 0.5, 1, 3, 2, 1, 2, 1.5)
    )
  )
)
class <- rep(seq_along(sizes), sizes)

draw_rows <- function(design) {
  normals <- function(n, variances) {
    matrix(stats::rnorm(n * length(variances), sd = rep(sqrt(variances), each = n)), n)
  }
  do.call(rbind, lapply(seq_along(sizes), function(k) {
    common <- normals(sizes[k], design$t[[k]])[, design$groups[, k]]
    rep(means[, k], each = sizes[k]) + common + normals(sizes[k], design$d[, k])
  }))
}

# The design lists its clusters and groups in the order in which a fit reports them.
flat_parameters <- function(pro, mean, t, d) {
  label <- function(name, sizes) paste0(name, sequence(sizes), ", cluster ", rep(1:3, sizes))
  names <- c(
    paste("proportion, cluster", 1:3), label("mean ", rep(8, 3)), label("T ", lengths(t)),
    label("D ", rep(8, 3))
  )
  stats::setNames(c(pro, mean, unlist(t), d), names)
}

assess <- function(seed, design, method) {
  set.seed(seed)
  models <- c(mfabiclustModelNames(), "UUU")
  fit <- mfabiclust(draw_rows(design), 1:4, 1:4, models, method = method, threads = 1)
  nearest <- max.col(table(class, factor(fit$classification, seq_len(fit$G))), "first")
  group_ari <- function(k) ari(design$groups[, k], fit$columnClassification[, nearest[k]])
  right <- fit$modelName == design$model && identical(fit$q, lengths(design$t))
  parameters <- fit$parameters
  list(
    scores = c(
      right = right, three = fit$G == 3, wong = fit$modelName == "UIUU",
      rows = ari(class, fit$classification), groups = mean(vapply(1:3, group_ari, 0))
    ),
    estimates = if (right) {
      variance <- parameters$variance
      flat_parameters(parameters$pro, parameters$mean, lapply(variance$T, diag), variance$D)
    }
  )
}

cores <- if (.Platform$OS.type == "windows") 1 else parallel::detectCores()
choices <- estimates <- NULL
for (name in names(designs)) {
  design <- designs[[name]]
  truth <- flat_parameters(sizes / sum(sizes), means, design$t, design$d)
  table <- data.frame(simulation = name, parameter = names(truth), true = truth)
  for (method in c("aecm", "search")) {
    message("The ", name, " simulation, by ", method)
    runs <- parallel::mclapply(seq_len(replicates), assess, design, method, mc.cores = cores)
    totals <- rowSums(vapply(runs, `[[`, numeric(5), "scores"))
    choices <- rbind(choices, data.frame(
      simulation = name, method, true_model = totals[["right"]], true_G = totals[["three"]],
      wong_UUU = totals[["wong"]], row_ARI = round(totals[["rows"]] / replicates, 3),
      group_ARI = round(totals[["groups"]] / replicates, 3)
    ))
    found <- do.call(rbind, lapply(runs, `[[`, "estimates"))
    table[[paste0(method, "_mean")]] <- round(colMeans(found), 2)
    table[[paste0(method, "_se")]] <- round(apply(found, 2, stats::sd), 2)
  }
  estimates <- rbind(estimates, table)
}

paper <- data.frame(
  simulation = names(designs), method = "quoted from the paper", true_model = c(99, 44),
  true_G = c(NA, 83), wong_UUU = NA, row_ARI = c(0.98, 0.99), group_ARI = NA
)
choices <- rbind(choices, paper)
save_table(estimates, "estimates")
save_table(choices[order(choices$simulation), ], "simulations")
