# From the forms in which traits are given to columns that line up with the fit's rows.

# The `usable` traits, by name, and a table of those `set_aside`.
read_traits <- function(fit, traits, call) {
  columns <- trait_columns(fit, traits, call)
  names <- rlang::names2(columns)
  names <- make.unique(replace(names, is_blank(names), paste("trait", which(is_blank(names)))), " ")
  reasons <- as.character(Map(reason_to_set_aside, columns, names, list(fitted_names(fit, "rows"))))
  usable <- !nzchar(reasons)
  list(
    usable = Map(new_trait, names[usable], columns[usable], MoreArgs = list(fit = fit)),
    set_aside = data.frame(trait = names[!usable], reason = reasons[!usable])
  )
}

trait_columns <- function(fit, traits, call) {
  if (is.null(traits) || names_traits(traits, fit)) {
    return(remembered_traits(fit, traits, call))
  }
  if (is_container(traits)) traits <- container_samples(traits)
  if (is.matrix(traits) && !is_survival(traits)) traits <- as.data.frame(traits)
  if (is_sheet(traits)) {
    sheet <- plain_frame(traits)
    rows <- locate_traits(fit, sheet, nrow(sheet), call)
    return(lapply(sheet, take_rows, rows))
  }
  lapply(as_trait_list(traits, call), function(values) {
    ids <- if (is.matrix(values)) rownames(values) else names(values)
    take_rows(declared_missing_as_na(values), locate_traits(fit, ids, NROW(values), call))
  })
}

as_trait_list <- function(traits, call) {
  if (is_survival(traits)) {
    list(survival = traits)
  } else if (is.atomic(traits)) {
    list(trait = traits)
  } else if (rlang::is_bare_list(traits)) {
    traits
  } else {
    abort_expected(traits, "a data frame, a vector or the names of columns", "traits", call)
  }
}

# Text is itself a trait if it has sample IDs for names, or an entry for each sample.
names_traits <- function(traits, fit) {
  is.character(traits) && is.null(dim(traits)) && (
    all(traits %in% names(fit[["sampleData"]])) ||
      !any(names(traits) %in% fitted_names(fit, "rows")) &&
        !length(traits) %in% c(fit$n, input_size(fit, "rows"))
  )
}

remembered_traits <- function(fit, names, call) {
  sheet <- as.list(fit[["sampleData"]])
  if (length(sheet) == 0) {
    abort(c(
      "{.arg traits} must hold values, as the fit remembers no columns about its samples.",
      i = "Give a data frame with a row for each sample."
    ), "argument", call)
  }
  absent <- which(!names %in% names(sheet))
  if (length(absent) > 0) {
    abort(c(
      "{.arg traits} names {name_places('column', names, absent)}, which the fit's samples lack.",
      i = "They have {list_places(names(sheet), seq_along(sheet))}."
    ), "argument", call)
  }
  lapply(if (is.null(names)) sheet else sheet[unique(names)], declared_missing_as_na)
}

# A clinical table often lacks some of the samples, and their traits are then missing.
locate_traits <- function(fit, entries, size, call) {
  locate(fit, "rows", entries, size, "traits", call, partial = TRUE)
}

take_rows <- function(values, rows) {
  # Without its package's method for `[`, survival would become a plain matrix.
  if (is_survival(values)) check_installed("survival", NULL)
  if (length(dim(values)) == 2) values[rows, , drop = FALSE] else values[rows]
}

inform_set_aside <- function(set_aside) {
  if (nrow(set_aside) > 0) {
    lines <- set_aside_lines(set_aside)
    bullets <- rlang::set_names(sprintf("{lines[%d]}", seq_along(lines)), "*")
    inform(c("Not tested:", bullets), "traits")
  }
}

# Such as 'dates: "diagnosis" and "last seen"', for each reason.
set_aside_lines <- function(set_aside) {
  names <- split(set_aside$trait, factor(set_aside$reason, unique(set_aside$reason)))
  paste0(names(names), ": ", vapply(names, list_some, "", quote_text, most = 50), recycle0 = TRUE)
}
