# Matches the samples of several assays to each other.

# `ids` has each assay's sample names or NULL, and `sizes` their numbers. Gives the `names` of all
# samples, their `count`, and for each assay the `rows` that its own have among them. They come in
# the order of `known`, and else as they first appear.
match_samples <- function(ids, sizes, known, arg, call) {
  if (length(ids) == 1 || all(vapply(ids, is.null, NA))) {
    check_same_sizes(sizes, arg, call)
    return(list(names = ids[[1]], count = sizes[[1]], rows = lapply(sizes, seq_len)))
  }
  for (name in names(ids)) check_sample_names(ids[[name]], name, arg, call)
  all <- character()
  for (name in names(ids)) {
    ids[[name]] <- naming_assay(name, as_in_earlier_assays(ids[[name]], all, arg))
    all <- union(all, ids[[name]])
  }
  all <- all[order(match(all, known))]
  list(names = all, count = length(all), rows = lapply(ids, match, all))
}

as_in_earlier_assays <- function(ids, earlier, arg) {
  spelt <- spelt_as(ids, earlier)
  if (!any(spelt %in% earlier)) spelt <- barcodes_as(ids, earlier, share = FALSE)
  inform_spellings(spelt, ids, arg)
  spelt
}

check_same_sizes <- function(sizes, arg, call) {
  if (length(unique(sizes)) > 1) {
    abort(
      c(
        "The assays of {.arg {arg}} cannot be matched: they have {list_some(sizes, format_count)}
         samples, without names.",
        i = "Name the samples, which go in the rows of a matrix or a data frame."
      ),
      "data", call
    )
  }
  if (length(sizes) > 1) {
    inform("The samples have no names, so the assays are matched by position.", "position")
  }
}

check_same_way <- function(sources, call) {
  turned_to <- vapply(seq_along(sources), function(i) {
    sum(vapply(sources[-i], is_turned_to, NA, source = sources[[i]]))
  }, 0L)
  # If two assays have the same genes, each looks transposed beside the other. The one with more
  # rows is the likelier to be.
  likeliest <- order(-turned_to, -vapply(sources, function(source) source$dim[1], 0))[1]
  if (turned_to[likeliest] > 0) {
    abort(
      c(
        "Assay {quote_text(names(sources)[likeliest])} looks transposed: its variables are the other
         assays' samples.",
        i = "Samples go in the rows of a matrix or a data frame, and in the columns of a container.
             Turn it with {.fn t}."
      ),
      "data", call
    )
  }
}

# Whether the `other` assay's samples are the variables of a `source`, rather than its samples.
is_turned_to <- function(other, source) {
  samples <- other$dimnames[[1]]
  if (is.null(samples)) {
    source$dim[1] != other$dim[1] && source$dim[2] == other$dim[1]
  } else {
    sum(samples %in% source$dimnames[[2]]) > sum(samples %in% source$dimnames[[1]])
  }
}

# Every assay must be tied to the first by shared samples, if only through others. `rows` has the
# samples of each, as positions in `names`.
check_linked <- function(rows, names, call) {
  linked <- 1
  while (length(linked) < length(rows)) {
    shared <- vapply(rows, function(own) sum(own %in% unlist(rows[linked])), 0L)
    nearest <- which.max(replace(shared, linked, -1))
    if (shared[nearest] < fewest_samples) abort_unlinked(rows, linked, nearest, names, call)
    linked <- c(linked, nearest)
  }
}

abort_unlinked <- function(rows, linked, apart, names, call) {
  shared <- sum(rows[[apart]] %in% unlist(rows[linked]))
  example <- function(assay) place_labels(names, rows[[assay]][1]) # nolint: object_usage.
  abort(
    c(
      "Assay {quote_text(names(rows)[apart])} has
       {if (shared == 0) 'no samples' else paste('only', count_of(shared, 'sample'))} in common with
       {list_some(names(rows)[linked], quote_text, last = ' or ')}, where {fewest_samples} are
       needed.",
      x = if (shared == 0) "Its names look like {example(apart)}, not {example(linked[1])}.",
      i = "Samples are matched by name, so give a sample the same name in every assay. They go in
           the rows of a matrix or a data frame: transpose one that has them in its columns."
    ),
    "data", call
  )
}

# One table about the matched `samples`, from the assays' own. Where a column is in several, the
# first that knows a sample's value gives it.
join_sample_tables <- function(tables, samples) {
  joined <- list()
  for (name in names(Filter(Negate(is.null), tables))) {
    table <- tables[[name]][match(seq_len(samples$count), samples$rows[[name]]), , drop = FALSE]
    for (column in names(table)) joined[[column]] <- fill_missing(joined[[column]], table[[column]])
  }
  if (length(joined) > 0) new_frame(joined, samples$names %||% .set_row_names(samples$count))
}

fill_missing <- function(values, more) {
  if (is.null(values)) {
    return(more)
  }
  if (is.factor(values) && is.factor(more)) levels(values) <- union(levels(values), levels(more))
  if (identical(class(values), class(more))) values[is.na(values)] <- more[is.na(values)]
  values
}

# The samples of all `assays`: as `match_samples()`, with their `margin`, the `table` about them if
# there is one, and the `sheet` in which `adjust` may name columns. Each assay has a `source`, and
# these three for its own samples. `sheet` is a MultiAssayExperiment's table about its samples.
match_assays <- function(assays, sheet, arg, call) {
  ids <- lapply(assays, function(assay) assay$source$dimnames[[1]])
  sizes <- vapply(assays, function(assay) assay$source$dim[1], 0)
  samples <- match_samples(ids, sizes, rownames(sheet), arg, call)
  if (is_lone(assays)) {
    return(c(samples, assays[[1]][c("margin", "table", "sheet")]))
  }
  table <- if (is.null(sheet)) {
    join_sample_tables(lapply(assays, `[[`, "table"), samples)
  } else {
    sheet[match(samples$names, rownames(sheet)), , drop = FALSE]
  }
  whole <- list(dim = c(samples$count, NA), dimnames = list(samples$names, NULL))
  margin <- source_margin(whole, numbered = FALSE)
  # A MultiAssayExperiment's table gives its samples one order, whatever those of its assays are.
  margin$mixed <- is.null(sheet) && any(vapply(samples$rows, is.unsorted, NA))
  c(samples, list(margin = margin, table = table, sheet = table))
}

# What `match_assays()` needs of one assay, whose `data` has been read into a `source`.
assay_samples <- function(data, source, numbered) {
  sheet <- sample_sheet(data)
  list(
    source = source, margin = source_margin(source, numbered), sheet = sheet,
    table = if (is_container(data)) rows_in_source(sheet, source, side = 1)
  )
}

# `adjust` may name columns of the data itself: a container's sample table, or a data frame.
sample_sheet <- function(data) {
  if (is_container(data)) container_samples(data) else if (is_sheet(data)) plain_frame(data)
}

# The rows of a table about the input's samples (side 1) or variables (side 2) that the source has.
# A layer of a Seurat object may have fewer than the object.
rows_in_source <- function(table, source, side) {
  if (is.null(table) || nrow(table) == source$dim[side]) {
    return(table)
  }
  rows <- drop_at(seq_len(nrow(table)), source$extras[[side]])
  if (length(rows) != source$dim[side]) rows <- match(source$dimnames[[side]], rownames(table))
  table[rows, , drop = FALSE]
}
