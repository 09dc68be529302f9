#' Data that mfabiclust accepts
#'
#' What [mfabiclust()] and `predict()` take as data, what they set aside, and how large the data
#' may be. Values are never scaled, and nothing is left out without a message or a warning.
#'
#' @section Kinds of input:
#' | input | how it is read |
#' | --- | --- |
#' | matrix, two-way `table`, `Matrix`, `DelayedArray` | Observations in rows. |
#' | `SparseArray`, BPCells' `IterableMatrix` | Likewise. |
#' | data frame, tibble, data.table, `DataFrame` | Observations in rows; all but IDs numeric. |
#' | numeric vector | One variable. |
#' | `ExpressionSet`, `SummarizedExperiment`, `SingleCellExperiment` | Samples are observations. |
#' | `DESeqDataSet`, `DESeqTransform`, limma's `EList`, edgeR's `DGEList` | Likewise. |
#' | `Seurat` | Cells are observations. |
#'
#' `assay` picks a container's assay by name or number. The default is `logcounts` if there is
#' one, and otherwise the first, which in an `ExpressionSet` is `exprs`. In a Seurat object it is a
#' layer (`"counts"`), an assay (`"ADT"`) or both (`"ADT/counts"`); the default is the layer `data`
#' of the default assay. A fit stores its assay, and reads the same one from later containers.
#' Layers that are split between cells must be joined first, with `JoinLayers()`. An assay that
#' holds only some of the cells, as a sketch does, gives those cells.
#'
#' A numeric matrix in a column of a data frame gives a variable for each of its columns. Codes that
#' an SPSS file declares missing, as haven reads them, are missing values.
#'
#' Row and column names are kept as they are. They may be absent or repeated.
#'
#' @section Counts as the tools write them:
#' [mfabiclustAuto()] and its `predict()` also know these, and say what they did with each:
#'
#' | input | how it is read |
#' | --- | --- |
#' | featureCounts' list | Its `counts`. |
#' | tximport's list | Its `counts`, corrected for its lengths; or `assay = "abundance"`. |
#' | genes in rows, with columns such as `Chr`, `Length` or `gene_name` | Samples in the others. |
#' | genes in rows, with tallies among them | Likewise. |
#' | tallies: `__no_feature`, `N_unmapped`, `Total` | Set aside, unless named in `features`. |
#' | `Length`, `Start`, `End` or `Mean` among the samples | Set aside. |
#'
#' Positions in the result, as in `excluded`, count without what was so set aside.
#'
#' A container's counts come with its size factors: those of DESeq2 and SingleCellExperiment, or
#' edgeR's `norm.factors`. Where it has a factor for each count, as with edgeR's `offset`, DESeq2's
#' `normalizationFactors` and tximeta's `length`, the part that differs by both gene and sample is
#' divided out, and the counts are rounded again. That part is relative to the other samples in the
#' container, as tximport's correction is, so it needs several samples.
#'
#' @section ID columns:
#' These columns of a data frame become its row names, with a message:
#'
#' * one text or factor column whose values are unique;
#' * a column of unique whole numbers with a name such as `id`, `sample_id`, `sample` or `row`;
#' * the row numbers that [write.csv()] saves, which readers name `X`, `...1` or `V1`.
#'
#' Any other text, factor, date, logical or list column is an error. Text is never converted to
#' numbers. Where it comes from a decimal comma, a stray word, a wrong separator or a header read
#' as data, the error says so and shows the cell.
#'
#' Some slips leave a numeric table, which is fitted as it is, with a warning: other columns
#' that look like row numbers or IDs, a last row of totals, a first row read as the header, names
#' that show genes in rows and samples in columns, and decimal marks that readr took for marks
#' between thousands. All but the last need ten rows to be seen.
#'
#' @section What is set aside:
#' Empty columns, columns that are constant up to rounding error, and rows with no value in the
#' other columns are set aside with one warning. The fit's `excluded` lists them by `name`,
#' `index` in the input and `reason`; its other fields describe the rows and columns used. At
#' least two rows and one column must remain.
#'
#' An exact copy of a column stays in the result, with a warning. It joins its twin's group, and
#' the row clusters are those found without it.
#'
#' Scattered `NA` and `NaN` are missing values: each row counts with the values that it has, and
#' a message gives their number. `Inf` and `-Inf` are errors.
#'
#' @section Scale:
#' Adding one number to all values, or multiplying them by one, leaves the clusters as they are.
#' The exception is multiplying under the models with `I` as their second letter, which fix the
#' variance of the factors at 1.
#'
#' Unless `loadings = "free"`, the variables of a group are assumed to share a scale. A message
#' suggests [scale()] or logarithms when standard deviations differ by a factor of 100, or when
#' the data looks like raw counts or intensities.
#'
#' A message also names the columns with ten distinct values or fewer, such as grades and flags.
#' A fit whose clusters sit on single values of a column counts as collapsed, and never wins.
#'
#' @section Matching:
#' One rule matches all that has an entry for each row or column to the data: `class`, `weights`,
#' `columnClass`, `initialization$z`, a logical `initialization$subset`, a plot's `annotation`, and
#' the data given to `augment()` or [addBiclusters()]. The first of these that applies decides:
#'
#' | the entries have | they are matched |
#' | --- | --- |
#' | the data's names, as their names, row names or a column | by name, in any order |
#' | other IDs, though the data has names | not at all: this is an error |
#' | two or more of the fitted variables, even scaled or logged | by the ranks of those |
#' | the row numbers of the data frame that was fitted, since sorted or filtered | by those |
#' | none of these, and the assays have their samples in different orders | not at all: an error |
#' | none of these | by position, with or without the rows and columns set aside |
#'
#' Entries matched by name may be more than the data has; for `augment()` and `addBiclusters()` they
#' may also be fewer. Repeated names can be matched only in the data's order. Where row numbers show
#' that one side was sorted, but not that they number the other, position comes with a warning.
#'
#' A name of a sample or a gene is also found under another spelling, if that can mean nothing else,
#' and a message says so: with stray spaces, in another case, with an added X or dots for dashes as
#' [read.csv()] leaves them, or without leading zeros. Where no name is found, a patient's barcode,
#' such as `TCGA-A2-A04P`, is matched to the samples' barcodes that begin with it.
#'
#' `class`, `weights` and `columnClass` may be a data frame of IDs and one other column. An empty
#' label, `""`, is unknown.
#'
#' @section New data:
#' `predict()` matches columns by name when both the fit and `newdata` have names. Their order is
#' then free, other columns are ignored, and an absent column is an error. Columns that share a
#' name are matched in order, and the fit knows which of them [filterFeatures()] kept. Without
#' names, `newdata` must have either the columns that the fit used or all that it was given, in the
#' same order.
#'
#' A vector is one observation, or for a fit of one variable, one observation for each value.
#' Every row gets a prediction, even an empty one. A warning says if the data seems to be on
#' another scale than the fit's: far from every cluster, outside the fitted range, or much tighter.
#'
#' @section Limits:
#' | what | limit |
#' | --- | --- |
#' | cells | 2^31 - 1 |
#' | a dense copy, at 8 bytes a cell | `getOption("mfabiclust.maxBytes")`; by default 4e9, or 4 GB |
#' | size of a value | at most 1e100 |
#' | range of a column that is not constant | at least 1e-100 |
#' | fits in a grid | 1,000,000 |
#' | `initialization$nstart` | 10,000 |
#' | `threads` | 1,024 |
#' | sum of `weights` | 2 to 2^31 - 1 |
#'
#' The first two are checked before any copy is made. A matrix of doubles is dense already, so
#' `mfabiclust.maxBytes` does not apply to it.
#'
#' @section Conditions:
#' Every condition has the class `mfabiclust_error`, `mfabiclust_warning` or `mfabiclust_message`,
#' and a second class that adds its kind, such as `mfabiclust_warning_excluded`.
#'
#' | type | kind | cause |
#' | --- | --- | --- |
#' | error | `argument` | An argument is unknown, invalid or at odds with another. |
#' | error | `data` | The data cannot be used. |
#' | error | `size` | The data, the grid or a result is past a limit. |
#' | error | `fit` | Nothing could be fitted, or a fit cannot give what was asked. |
#' | error | `package` | A suggested package is not installed. |
#' | error | `worker` | A worker of `BPPARAM` failed. |
#' | error | `engine` | A bug in this package. |
#' | warning | `excluded` | Rows or columns were set aside. |
#' | warning | `copies` | Columns are exact copies of others. |
#' | warning | `misread` | The table looks as if its file was read wrongly. |
#' | warning | `transposed` | Genes seem to be in rows. |
#' | warning | `scale` | New data seems to be on another scale. |
#' | warning, message | `cohort` | An aligned cohort is unlike the fitted data. |
#' | warning | `position` | A sorted data frame was matched by position. |
#' | warning, message | `assay` | A container lacks the fit's assay, so another was read. |
#' | warning | `convergence` | The chosen fit has not converged. |
#' | warning | `bootstrap` | Some replicates could not be fitted. |
#' | message | `ids` | A column became the row names. |
#' | message | `missing` | Cells are missing. |
#' | message | `scale` | The data may need scaling or logarithms. |
#' | message | `discrete` | Columns have few distinct values. |
#' | message | `unmatched` | The data and the fit share only some of their names. |
#' | message | `spelling` | Names were matched under another spelling. |
#' | message | `repeats` | Samples seem to share subjects, and `subject` was not given. |
#' | message | `search` | `method = "search"` suits the data better. |
#' | message | `extra` | Columns of `newdata` were ignored. |
#' | message | `features` | Fewer features exist than were asked for. |
#' | message | `replaced` | A container's columns from an earlier fit were replaced. |
#'
#' @examples
#' flowers <- data.frame(id = paste0("flower", 1:150), iris[1:4], batch = 1)
#' fit <- mfabiclust(flowers, G = 3, q = 2, modelNames = "UUUU")
#' fit$excluded$columns
#' predict(fit, flowers[c(1, 51, 101), 5:1])$classification
#'
#' # Species is neither numeric nor an ID.
#' try(mfabiclust(iris))
#' @name mfabiclust-input
NULL
