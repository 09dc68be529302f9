# Clusters that follow sex or mitochondrial genes, which are seldom what a study is after.

# Patterns for human and mouse, by symbol and by the number of the Ensembl ID.
known_genes <- list(
  female = list(symbols = "XIST", human = 229807, mouse = 86503),
  male = list(
    symbols = c(
      "RPS4Y1", "DDX3Y", "KDM5D", "EIF1AY", "UTY", "USP9Y", "ZFY", "TXLNGY", "NLGN4Y", "PRKY",
      "TMSB4Y", "EIF2S3Y"
    ),
    human = c(129824, 67048, 12817, 198692, 183878, 114374, 67646, 131002, 165246, 99725, 154620),
    mouse = c(69045, 69049, 56673, 68457)
  ),
  mitochondrial = list(
    symbols = "MT[-._](ND[1-6]L?|CO[1-3]|ATP[68]|CYT?B|RNR[12]|T[A-Z][12]?)",
    human = c(
      198888, 198763, 198804, 198712, 228253, 198899, 198938, 198840, 212907, 198886, 198786,
      198695, 198727, 211459, 210082
    ),
    mouse = c(
      64341, 64345, 64351, 64354, 64356, 64357, 64358, 64360, 65947, 64363, 64367, 64368, 64370,
      64337, 64339
    )
  )
)

# A gene is known wherever it stands in a name, as in "XIST|7503" or "ENSG00000229807.12".
gene_pattern <- function(sets) {
  any_of <- function(part, form) {
    paste(sprintf(form, unlist(lapply(sets, `[[`, part))), collapse = "|")
  }
  sprintf(
    "(?i)(?<![a-z0-9])(%s|ENSG0+(%s)|ENSMUSG0+(%s))(?![a-z0-9-])",
    any_of("symbols", "%s"), any_of("human", "%d"), any_of("mouse", "%d")
  )
}

# For each set of `known_genes`, the index of those that the fit has measured.
find_known_genes <- function(fit) {
  index <- measured_index(fit)
  names <- c(variable_ids(fit, index), fit[["labels"]][index])
  matches <- function(sets, names) grep(gene_pattern(sets), names, perl = TRUE, useBytes = TRUE)
  known <- matches(known_genes, names)
  of_set <- function(set) unique(rep(index, 2)[known[matches(list(set), names[known])]])
  lapply(known_genes, of_set)
}

check_known_genes <- function(fit) {
  if (fit$G == 1 || !has_genes(fit$recipe)) {
    return(NULL)
  }
  genes <- find_known_genes(fit)
  sex <- sides_by_genes(fit, genes$male, genes$female)
  mitochondrial <- sides_by_genes(fit, genes$mitochondrial)
  bind_cautions(
    if (!is.null(sex)) {
      caution("sex", c(
        "The clusters follow sex: by the genes of the sex chromosomes
         ({name_some_genes(fit, c(genes$female, genes$male))}), the samples of
         {name_clusters(sex$low)} are female and those of {name_clusters(sex$high)} male.",
        "To look past that, leave those genes out, or give the samples' sex as {.arg adjust}."
      ))
    },
    if (!is.null(mitochondrial)) {
      caution("mitochondrial", c(
        "The clusters follow the mitochondrial genes
         ({name_some_genes(fit, genes$mitochondrial)}), which are higher in
         {name_clusters(mitochondrial$high)} than in {name_clusters(mitochondrial$low)}.",
        "That often marks damaged cells or degraded samples: leave out those samples, or the genes."
      ))
    }
  )
}

name_some_genes <- function(fit, index) list_some(display_names(fit, index), identity, most = 3)

# The clusters that are `low` and `high` in the genes that go `up`, less those that go `down`.
sides_by_genes <- function(fit, up, down = integer()) {
  index <- c(up, down)
  if (length(index) == 0) {
    return(NULL)
  }
  signs <- rep(c(1, -1), c(length(up), length(down)))
  rows <- checked_rows(fit)
  values <- variable_values(fit, index, rows) * rep(signs, each = length(rows))
  sides_by_score(rowMeans(values, na.rm = TRUE), fit$classification[rows]) %||%
    pair_by_genes(fit, index, signs)
}

# The genes may have split just one class. Then they make at least this share of the squared
# distance between its two parts.
least_share_of_distance <- 1 / 3

pair_by_genes <- function(fit, index, signs) {
  columns <- match(index, fit$recipe$features)
  means <- fit$parameters$mean
  own <- means[columns[!is.na(columns)], , drop = FALSE] * signs[!is.na(columns)]
  if (nrow(own) == 0) {
    return(NULL)
  }
  squared_distances <- function(means) as.matrix(stats::dist(t(means)))^2
  shares <- squared_distances(own) / squared_distances(means)
  if (any(shares >= least_share_of_distance, na.rm = TRUE)) {
    pair <- c(arrayInd(which.max(shares), dim(shares)))
    pair <- pair[order(colSums(own)[pair])]
    list(low = pair[1], high = pair[2])
  }
}
