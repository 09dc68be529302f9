# The one way in, for first data, new samples and the samples of one cluster alike.
#
# Any input is a list of assays. Those of a list or a MultiAssayExperiment have names. A matrix or a
# container is a list of one without a name, so that neither its variables nor messages mention one.

is_lone <- function(assays) is.null(names(assays))

# A list with an element for each assay, or just the element for a lone assay.
as_given <- function(by_assay) if (is_lone(by_assay)) by_assay[[1]] else by_assay

# Takes `data` apart into its `assays`, each as `unpack_tool_output()` gives it, and the `sheet`
# about the samples of a MultiAssayExperiment. No value is read yet. For each assay, `requests` has
# the `assay` that the user chose within it, the `fitted` one, and the `wanted` variables.
open_input <- function(data, requests, arg, call,
                       assays = assay_list(data, names(requests), arg, call)) {
  if (is_stage(data, "input")) {
    return(data)
  }
  open <- function(part, request) {
    assay <- request[["assay"]] %||% if (is_tool_list(part)) tool_assay(request[["fitted"]])
    unpack_tool_output(part, assay, request[["wanted"]], arg, call)
  }
  stage_result(
    "input",
    assays = for_each_assay(assays, open, requests),
    sheet = if (is_multi_assay(data)) {
      as.data.frame(SummarizedExperiment::colData(data), optional = TRUE)
    }
  )
}

# NULL for an input that is one matrix or container.
assay_names <- function(x, arg, call) {
  if (is_stage(x, "input")) {
    return(names(x$assays))
  }
  if (!is_assay_set(x)) {
    return(NULL)
  }
  names <- rlang::names2(if (is_multi_assay(x)) MultiAssayExperiment::experiments(x) else x)
  if (length(names) == 0 || !all(nzchar(names)) || anyDuplicated(names)) {
    abort(
      c(
        "{.arg {arg}} must have assays, each with a name of its own.",
        x = if (anyDuplicated(names[nzchar(names)])) {
          "It has {quote_text(names[nzchar(names) & duplicated(names)][1])} twice."
        },
        i = "Give them as in {.code list(rna = x, methylation = y)}."
      ),
      "data", call
    )
  }
  names
}

# The assays with these `names`, as a plain list. A MultiAssayExperiment has a map from each assay's
# columns to its samples, so its assays become containers whose columns have the samples' names.
assay_list <- function(x, names, arg, call) {
  if (is.null(names)) {
    return(list(x))
  }
  if (!is_multi_assay(x)) {
    return(as.list(x)[names])
  }
  map <- as.data.frame(MultiAssayExperiment::sampleMap(x))
  lapply(rlang::set_names(names), function(name) {
    part <- MultiAssayExperiment::experiments(x)[[name]]
    if (!is_container(part) && !methods::is(part, "RaggedExperiment")) {
      part <- SummarizedExperiment::SummarizedExperiment(list(part))
    }
    own <- map[map$assay == name, ]
    samples <- own$primary[match(colnames(part), own$colname)]
    # Other containers refuse repeated names with an error of their own, so this one comes first.
    if (!methods::is(part, "SummarizedExperiment")) check_sample_names(samples, name, arg, call)
    `colnames<-`(part, samples)
  })
}

check_sample_names <- function(ids, name, arg, call) {
  problem <- if (is.null(ids) || any(is_blank(ids))) {
    c(
      "Assay {quote_text(name)} of {.arg {arg}} has samples without a name, so they cannot be
       matched with those of the other assays.",
      i = "Name every sample. They go in the rows of a matrix or a data frame."
    )
  } else if (anyDuplicated(ids)) {
    c(
      "Assay {quote_text(name)} of {.arg {arg}} has repeated samples:
       {list_some(unique(ids[duplicated(ids)]), quote_text)}.",
      i = "Keep one of each, or merge them, as {.fn MultiAssayExperiment::mergeReplicates} does."
    )
  }
  if (!is.null(problem)) abort(problem, "data", call)
}

# Those of a fit's assays that `x` has samples of.
new_assays <- function(x, fit, call, arg = "newdata") {
  if (is_stage(x, "input")) {
    return(x$assays)
  }
  known <- names(fit$recipe[["assays"]])
  if (is.null(known)) {
    return(list(x))
  }
  given <- assay_names(x, arg, call)
  parts <- if (!is.null(given)) assay_list(x, intersect(known, given), arg, call)
  parts <- Filter(function(part) !any(dim(part) == 0), parts)
  if (length(parts) == 0) {
    abort(
      c(
        "{.arg {arg}} must have samples of one or more of the fit's assays, which are
         {list_some(known, quote_text)}.",
        x = if (length(setdiff(given, known)) > 0) "It has {list_some(given, quote_text)}.",
        i = "Give a {.cls MultiAssayExperiment}, or a list such as {.code list({known[1]} = x)}."
      ),
      "data", call
    )
  }
  if (!all(given %in% known)) {
    inform(
      "Ignoring {name_places('assay', given, which(!given %in% known))}, which the fit lacks.",
      "extra"
    )
  }
  parts
}

# As `Map(work, assays, ...)`, with each assay's name at the start of whatever is said meanwhile.
for_each_assay <- function(assays, work, ...) {
  if (is_lone(assays)) {
    return(Map(work, assays, ...))
  }
  Map(function(name, ...) naming_assay(name, work(...)), names(assays), assays, ...)
}

naming_assay <- function(name, code) {
  named <- function(condition) {
    condition$message[1] <- in_assay(name, condition$message[1])
    condition
  }
  withCallingHandlers(
    code,
    mfabiclust_error = function(condition) stop(named(condition)),
    mfabiclust_warning = function(condition) {
      warning(named(condition))
      rlang::cnd_muffle(condition)
    },
    mfabiclust_message = function(condition) {
      own_classes <- grep("^mfabiclust", class(condition), value = TRUE)
      rlang::inform(in_assay(name, conditionMessage(condition)), own_classes)
      rlang::cnd_muffle(condition)
    }
  )
}

in_assay <- function(name, text) sprintf("In assay %s: %s", quote_text(name), text)

# A variable's ID among several assays.
assay_ids <- function(name, ids) paste0(name, ":", ids)

# The `value` of an argument for each of the assays with these `names`. It may be one for all, or be
# named by assay, and is then NULL for those that it leaves out.
by_assay <- function(value, arg, names, call) {
  if (is.null(names)) {
    return(list(value))
  }
  if (is.null(names(value)) && !is.list(value)) {
    return(rlang::rep_named(names, list(value)))
  }
  given <- rlang::names2(value)
  wrong <- given[!given %in% names | duplicated(given)]
  if (length(wrong) > 0) {
    abort(
      c(
        "The names of {.arg {arg}} must be different assays, and {quote_text(wrong[1])} is not.",
        i = "The assays are {list_some(names, quote_text)}."
      ),
      "argument", call
    )
  }
  rlang::set_names(as.list(value)[match(names, given)], names)
}
