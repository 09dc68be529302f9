# The paper's three data sets by each method, then Alon and Golub without the help of the labels.

for (file in c("data.R", "report.R")) source(file.path("tools", file))
suppressMessages(library(mclust))
library(mfabiclust)

ours <- function(...) {
  function(set) {
    fit <- mfabiclust(set$x, G = 1:4, ...)
    options <- setdiff(c(fit$loadings, fit$factors), c("binary", "independent"))
    q <- if (all(fit$q == fit$q[1])) fit$q[1] else fit$q
    list(
      model = toString(c(fit$modelName, options)), G = fit$G, q = toString(q), bic = fit$bic,
      labels = fit$classification
    )
  }
}

methods <- list(
  "aecm, exhaustive" = ours(q = 1:8, qSearch = "exhaustive"),
  "search" = ours(method = "search"),
  "search, all options" = ours(
    loadings = c("binary", "signed", "free"), factors = c("independent", "correlated")
  ),
  "free and correlated" = ours(loadings = "free", factors = "correlated"),
  "Wong's family" = ours(q = 1:8, modelNames = mfabiclustModelNames("wong")),
  "mclust" = function(set) {
    fit <- Mclust(set$x, G = 1:4, verbose = FALSE)
    list(model = fit$modelName, G = fit$G, q = "", bic = fit$bic, labels = fit$classification)
  },
  "k-means, told G" = function(set) {
    G <- length(unique(set$class))
    list(model = "", G = G, q = "", bic = NA, labels = stats::kmeans(set$x, G, nstart = 25)$cluster)
  }
)

compare <- function(set, name, compared = names(methods)) {
  message("Fitting ", name)
  do.call(rbind, lapply(compared, function(method) {
    set.seed(1)
    fit <- suppressMessages(methods[[method]](set))
    data.frame(
      data = name, method, fit[c("model", "G", "q")], BIC = round(fit$bic, 1),
      ARI = round(adjustedRandIndex(fit$labels, set$class), 2)
    )
  }))
}

quoted <- function(method, ari, model = "", G = NA, q = "") {
  data.frame(
    data = c("Alon", "Golub", "Wine"), method = paste(method, "(quoted from the paper)"),
    model, G, q, BIC = NA, ARI = ari
  )
}

paper_sets <- list(
  Alon = by_t_test(alon_data(), 22), Golub = by_t_test(golub_data(varying = TRUE), 40),
  Wine = wine_data()
)
table <- rbind(
  do.call(rbind, Map(compare, paper_sets, names(paper_sets))),
  quoted("aecm", c(0.69, 0.94, 0.93), c("CCUU", "CUUU", "UUCU"), c(2, 2, 3), c(5, 6, "5, 7, 5")),
  quoted("Wong's family", c(0.64, 0.69, 0.74)),
  quoted("blockcluster", c(0.33, 0.94, 0.88))
)
save_table(table[order(table$data), ], "paper-data")

blind_sets <- lapply(list(Alon = alon_data(), Golub = golub_data()), by_variance, 300)
# Correlated factors take minutes with so many groups.
quick <- list(setdiff(names(methods), c("search, all options", "free and correlated")))
save_table(do.call(rbind, Map(compare, blind_sets, names(blind_sets), quick)), "unlabelled")

# Whether the search finds, on its own, as good a fit as it does from the known classes.
from_labels <- function(name, seed) {
  set <- blind_sets[[name]]
  fits <- lapply(list(list(), list(z = set$class)), function(start) {
    set.seed(seed)
    mfabiclust(set$x, G = 2, method = "search", initialization = start)
  })
  agreement <- function(fit) round(adjustedRandIndex(fit$classification, set$class), 2)
  data.frame(
    data = name, seed, BIC = round(fits[[1]]$bic, 1), ARI = agreement(fits[[1]]),
    BIC_from_labels = round(fits[[2]]$bic, 1), ARI_from_labels = agreement(fits[[2]])
  )
}
save_table(do.call(rbind, Map(from_labels, rep(names(blind_sets), each = 5), 1:5)), "starts")
