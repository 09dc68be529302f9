#' How raw values are prepared
#'
#' [mfabiclustAuto()] guesses what the values are from the values alone. `fit$recipe` says what it
#' found and did, and `transform`, `shape` and `centre` override it. A guess that was close is a
#' caution, which names the other reading.
#'
#' @section Kinds of values:
#' | Kind | Told by | What is done |
#' | --- | --- | --- |
#' | Counts | Whole and skewed | Scaled by size factors, and logged |
#' | Counts of a panel | 6 to 50 genes that share a depth | The same |
#' | Abundances, shares | Skewed, with zeros | The same, with a pseudo-count from the data |
#' | Intensities | Skewed, in any unit | Floored and logged |
#' | Zero for "not measured" | A gap above zero | Zeros become missing |
#' | Logged raw counts | Whole once unlogged | Unlogged, and treated as counts |
#' | Logs with a tiny pseudo-count | A pile far below the rest | Unlogged, as abundances |
#' | Z-scores | Equal spreads | Genes are ranked by how they move with others |
#' | Logged values, fractions | None of these | Left as they are |
#' | Measurements | At most 50 variables | Standardised |
#'
#' @section Size factors:
#' A container's own are used if it has them. Else a bulk library is sized by its median ratio to
#' the average sample, and a cell by a total in which the largest genes have less weight. So a few
#' huge genes move neither.
#'
#' @section Damage:
#' Each of these is a warning of the class `mfabiclust_warning_<kind>`, and a row of `fit$cautions`.
#'
#' | Kind | What was found | What is done |
#' | --- | --- | --- |
#' | `impossible_value` | A code such as -999, or a negative count | It is treated as missing |
#' | `sample_scale` | A sample in other units, or unlogged | It is rescaled by its ranks |
#' | `failed_library` | Under a tenth of the usual reads | It is drawn towards the average |
#' | `dominant_genes` | Genes such as globin that swamp some libraries | They are not clustered |
#' | `grouped_gaps` | Variables seen in one group only | Gaps count as low, if no clusters show |
#' | `replicates` | Near copies, among up to 1,000 bulk samples | They are only named |
#'
#' In more than 2,000 sparse cells an impossible value becomes zero, and scales are not compared.
#'
#' @name mfabiclust-preparation
NULL
