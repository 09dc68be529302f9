# Several assays on the same samples: a named list of anything that is read alone, or a
# MultiAssayExperiment.

is_multi_assay <- function(x) {
  check_class_installed(x)
  isS4(x) && methods::is(x, "MultiAssayExperiment")
}

is_assay_set <- function(x) {
  if (is_multi_assay(x)) {
    return(TRUE)
  }
  is_list <- if (isS4(x)) methods::is(x, "SimpleList") else is.list(x) && !is.object(x)
  is_assay <- function(part) length(dim(part)) == 2 || is_tool_list(part)
  is_list && is.null(dim(x)) && !is_tool_list(x) && any(vapply(as.list(x), is_assay, NA))
}

assay_names <- function(x, arg, call) {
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

# The `names`d assays as a plain list. Those of a MultiAssayExperiment become containers, whose
# columns are named after the samples that its map gives.
assay_list <- function(x, names) {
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
    `colnames<-`(part, own$primary[match(colnames(part), own$colname)])
  })
}

# A MultiAssayExperiment's table about its samples, or NULL for a list.
multi_assay_samples <- function(x) {
  if (is_multi_assay(x)) as.data.frame(SummarizedExperiment::colData(x), optional = TRUE)
}

# `work(name)` for each assay, with its name at the start of whatever is said meanwhile.
for_each_assay <- function(names, work) {
  lapply(rlang::set_names(names), function(name) {
    named <- function(condition) {
      condition$message[1] <- in_assay(name, condition$message[1])
      condition
    }
    withCallingHandlers(
      work(name),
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
  })
}

in_assay <- function(name, text) sprintf("In assay %s: %s", quote_text(name), text)

# A variable's ID among several assays.
assay_ids <- function(name, ids) paste0(name, ":", ids)
