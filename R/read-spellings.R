# When two spellings are one ID, for samples and genes alike. Readers and spreadsheets respell IDs
# in a few known ways. Such a spelling is matched only if it can mean nothing else.

# Each forgives more than the one before, so that the closest spelling is found first.
id_keys <- function() {
  list(
    spaces = function(ids) without_version(trimws(ids, whitespace = "[\\s\u00a0\ufeff]")),
    case = toupper,
    # What make.names() does, and with it read.csv() and data.frame().
    marks = function(ids) sub("^X(?=[0-9.])", "", gsub("[[:punct:] ]", ".", ids), perl = TRUE),
    zeros = function(ids) gsub("(^|[A-Z])0+(?=[0-9])", "\\1", ids, perl = TRUE)
  )
}

# Of Ensembl and RefSeq IDs only. In any other name, what follows a point tells variables apart.
without_version <- function(ids) {
  sub("^(ENS[A-Z]*[0-9]{6,}|[NX][MRP]_[0-9]+)[.][0-9]+", "\\1", ids, useBytes = TRUE)
}

# `own`, with each ID that `theirs` lacks written as they have it. Unless several may `share` one of
# theirs, as the members of gene sets may, a spelling must have no rival on either side.
spelt_as <- function(own, theirs, share = FALSE) {
  if (is.null(own) || is.null(theirs) || all(own %in% theirs)) {
    return(own)
  }
  sides <- lapply(list(own, theirs), function(ids) unique(ids[!is_blank(ids)]))
  found <- match(sides[[1]], sides[[2]])
  keys <- lapply(sides, clean_text)
  for (key in id_keys()) {
    keys <- lapply(keys, key)
    open <- which(is.na(found) & (share | is_alone(keys[[1]])))
    found[open] <- match(keys[[1]][open], replace(keys[[2]], !is_alone(keys[[2]]), NA))
    found[open[differ_in_sign(sides[[1]][open], sides[[2]][found[open]])]] <- NA
  }
  swap_ids(own, sides[[1]], sides[[2]][found])
}

is_alone <- function(keys) !keys %in% keys[duplicated(keys)]

# "CD4+" and "CD4-" would both become "CD4.", but neither is a spelling of the other.
differ_in_sign <- function(first, second) {
  has <- function(ids, mark) grepl(mark, ids, fixed = TRUE, useBytes = TRUE)
  has(first, "+") != has(second, "+") & !has(first, ".") & !has(second, ".")
}

swap_ids <- function(ids, from, to) {
  swapped <- to[match(ids, from)]
  replace(ids, !is.na(swapped), swapped[!is.na(swapped)])
}

# As `spelt_as()`, where one side has the barcodes of samples, and the other their leading part,
# which names the patient. Samples may `share` a patient, but a patient cannot choose among samples.
barcodes_as <- function(own, theirs, share) {
  sides <- lapply(list(own, theirs), function(ids) unique(ids[!is_blank(ids)]))
  keys <- lapply(sides, clean_text)
  for (key in id_keys()) keys <- lapply(keys, key)
  found <- leading_ids(keys[[1]], keys[[2]])
  if (!share) found[!is_alone(found)] <- NA
  patients <- leading_ids(keys[[2]], keys[[1]])
  only <- match(seq_along(found), replace(patients, !is_alone(patients), NA))
  swap_ids(own, sides[[1]], sides[[2]][ifelse(is.na(found), only, found)])
}

# For each of the `long` keys, the longest of the `short` ones that it continues after a mark. TCGA
# adds the letter of a vial without one. A bare word or number is too likely a group's label.
leading_ids <- function(long, short) {
  short[!(grepl("[A-Z]", short) & grepl("[0-9]", short) & is_alone(short))] <- NA
  found <- rep(NA_integer_, length(long))
  for (width in sort(unique(nchar(short[!is.na(short)])))) {
    following <- substr(long, width + 1, width + 1)
    parted <- following == "." | (following %in% LETTERS & grepl("^(TCGA|TARGET)[.]", long))
    at <- match(substr(long, 1, width), short)
    found <- ifelse(parted & !is.na(at), at, found)
  }
  found
}

# Says which of the data's IDs, `own`, were found in `arg` under another spelling.
inform_spellings <- function(own, spelt, arg) {
  other <- which(own != spelt)
  other <- other[!duplicated(own[other])]
  other <- other[without_version(own[other]) != without_version(spelt[other])]
  if (length(other) > 0) {
    inform(
      "Matched {count_of(length(other), 'ID')} that {.arg {arg}} writes in another way, such as
       {quote_text(spelt[other[1]])} for {quote_text(own[other[1]])}.",
      "spelling"
    )
  }
}
