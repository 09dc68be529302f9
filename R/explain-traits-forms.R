# The forms in which clinical sheets write a column, and how each is read.

# Each form takes a column, and gives NULL if it is not in that form. Else it gives the `values` as
# read, with a `note` on what was done, or the `fault` that keeps them from being read.
column_forms <- function() {
  list(read_fillers, read_written_numbers, read_spellings, read_missing_codes)
}

filler_words <- c(
  "n[/.]?a[.]?", "<na>", "nan", "null", "missing", "unk(nown)?", "no (data|information|answer)",
  "(data )?not (available|applicable|reported|evaluated|known|assessed|specified|recorded|done)",
  "not (collected|provided|determined|performed|tested|stated|allowed to collect)",
  "unavailable", "unspecified", "undetermined", "cannot be assessed", "stage x",
  "\\[(discrepancy|completed|pending)\\]", "#(n/a|nv|div/0!|value!|ref!|num!|null!|name[?])",
  "'?-{2,}", "[.?\u2013\u2014]+"
)

# Pairs of classes that one column often has both in full and in short.
short_classes <- list(
  c(m = "male", f = "female"), c(y = "yes", n = "no"), c(pos = "positive", neg = "negative")
)

# Numbers that stand for a missing value, where they lie apart from all the others. The short ones
# are common as values too.
short_codes <- c(-1, -9, 9)
long_codes <- c(c(-1, 1) %o% c(88, 99, 777, 888, 998, 999, 8888, 9999, 99999, 999999))

# A code lies beyond the other values by this many times their range.
least_code_distance <- 2

# Questionnaires write 9 for no answer, after answers that are numbered in turn up to this.
no_answer_code <- 9
highest_answer <- 4

# Numbers with more different endings than this are codes of some kind, not amounts.
most_units <- 3

# A note names this many of the labels that it is about.
most_noted_labels <- 3

# A number, between a currency and a percent sign or a unit.
written_number <- paste0(
  "^(\\p{Sc}?) ?([-+]?[.,]?\\d(?:[\\d.,' ]*\\d)?(?:[eE][-+]?\\d+)?) ?",
  "([%\\p{Sc}]|\\p{L}[\\p{L}/. ]*)?$"
)

# Without spaces at the ends or in runs, and with plain characters for the minus sign of word
# processors and the full-width ones of East Asian keyboards.
tidy_text <- function(values) {
  text <- chartr("\uff01-\uff5e\u2212", "!-~-", clean_text(values))
  trimws(gsub("[\\s\u00a0\u3000\ufeff]+", " ", text, perl = TRUE))
}

distinct_labels <- function(values) {
  labels <- if (is.factor(values)) levels(droplevels(values)) else unique(values)
  labels[!is_blank(labels)]
}

# Text or a factor, with each of the labels `from` replaced by that of `to`.
relabel <- function(values, from, to) {
  swap <- function(text) replace(text, text %in% from, to[stats::na.omit(match(text, from))])
  if (is.factor(values)) `levels<-`(values, swap(levels(values))) else swap(values)
}

are_fillers <- function(labels) {
  text <- tolower(chartr("_", " ", tidy_text(labels)))
  pattern <- paste0("^\\[?(", paste(filler_words, collapse = "|"), ")\\]?$")
  # A dash is a result where others have a plus. TX, NX, MX and GX say "cannot be assessed".
  unstaged <- grepl("^[cp]?[tnmg]x$", text) &
    sub("x$", "", text) %in% sub("[0-4].*", "", grep("[0-4]", text, value = TRUE))
  grepl(pattern, text, perl = TRUE) | unstaged | text == "" |
    (text == "-" & !any(grepl("+", text, fixed = TRUE)))
}

read_fillers <- function(values) {
  labels <- if (is_text(values)) distinct_labels(values)
  fillers <- labels[are_fillers(labels)]
  if (length(fillers) == 0) {
    return(NULL)
  }
  read <- relabel(values, fillers, rep(NA, length(fillers)))
  # It was the fillers that made text of the numbers.
  if (!is.ordered(read) && all(is_number(tidy_text(setdiff(labels, fillers))))) {
    read <- as.numeric(tidy_text(read))
  }
  list(values = read, note = missing_note(quote_text(fillers), sum(values %in% fillers)))
}

missing_note <- function(labels, count) {
  labels <- list_some(labels, identity, most_noted_labels)
  paste0(labels, " taken as missing (", count_of(count, "value"), ")")
}

# Labels that differ only in how they were typed become their commonest spelling.
read_spellings <- function(values) {
  labels <- if (is_text(values)) distinct_labels(values)
  labels <- labels[order(-tabulate(match(values, labels), length(labels)))]
  tidy <- tidy_text(labels)
  # In genotypes, such as "Aa" and "aa", the case is the meaning.
  genotypes <- all(grepl("^([a-z])/?\\1$", tolower(tidy))) && any(grepl("[A-Z]/?[a-z]", tidy))
  keys <- if (genotypes) tidy else spelling_keys(tidy)
  for (pair in short_classes) {
    if (all(keys %in% c(pair, names(pair)))) keys <- relabel(keys, names(pair), unname(pair))
  }
  read <- tidy[match(keys, keys)]
  merged <- which(duplicated(keys))
  pairs <- paste(quote_text(labels[merged]), "as", quote_text(read[merged]))
  if (any(labels != read)) {
    note <- if (length(merged) > 0) list_some(pairs, identity, most_noted_labels)
    list(values = relabel(values, labels, read), note = note)
  }
}

# In lower case, and without a closing point. macOS may write an accent as a character of its own,
# and such a label is the one other that has accents in the same places.
spelling_keys <- function(labels) {
  keys <- sub("(?<=\\p{L})[.]$", "", tolower(labels), perl = TRUE)
  apart <- grepl("\\p{M}", keys, perl = TRUE)
  outlines <- gsub("\\p{L}\\p{M}+|[^ -~]", "?", keys, perl = TRUE)
  whole <- which(!apart & !duplicated(keys))
  whole <- whole[is_alone(outlines[whole])]
  found <- whole[match(outlines, outlines[whole])]
  ifelse(apart & !is.na(found), keys[found], keys)
}

# Numbers with a percent sign, a unit, a decimal comma, marks between thousands or an odd sign.
read_written_numbers <- function(values) {
  labels <- if (is_text(values) && !is.ordered(values)) distinct_labels(values)
  # Accounts write a negative number in brackets, or with its sign last.
  text <- sub("^[(](\\d.*)[)]$|^(\\d[\\d.,]*)-$", "-\\1\\2", tidy_text(labels), perl = TRUE)
  written <- grepl(written_number, text, perl = TRUE)
  found <- text[written]
  given <- clean_text(labels[written])
  if (!need_reading(given, length(text))) {
    return(NULL)
  }
  digits <- sub(written_number, "\\2", found, perl = TRUE)
  units <- sub("s?[.]?$", "", tolower(sub(written_number, "\\1\\3", found, perl = TRUE)))
  numbers <- parse_digits(digits)
  if (is.null(numbers) || are_mixed_units(numbers, units)) {
    return(number_fault(digits, numbers, units))
  }
  odd <- which(!is_number(given))[1]
  read <- replace(text, written, as.character(numbers))[match(values, labels)]
  list(
    values = if (all(written)) as.numeric(read) else read,
    note = paste("numbers, such as", quote_text(given[odd]), "as", numbers[odd])
  )
}

# Whether the numbers `found` among so many labels are measurements that R cannot read. A few doses,
# such as "10 mg" and "20 mg", are better left as the classes that they are.
need_reading <- function(found, labels) {
  measured <- length(found) > most_numbered_classes || any(grepl("%$|^-?\\d+,\\d+$", found))
  measured && length(found) >= least_share_of_numbers * labels && !all(is_number(found))
}

# NULL for what only looks like numbers, as the dates "1.5.1997" and the stages "3a" and "3b" do.
number_fault <- function(digits, numbers, units) {
  if (is.null(numbers)) {
    if (all(is_number(chartr(",", ".", digits)))) list(fault = "numbers with an unclear comma")
  } else if (!all(units %in% c("", letters)) && length(unique(units)) <= most_units) {
    list(fault = "numbers in mixed units")
  }
}

# Beside percentages, bare numbers up to 1 may be fractions.
are_mixed_units <- function(numbers, units) {
  bare <- numbers[units == "" & numbers != 0]
  length(setdiff(units, "")) > 1 || (any(units == "%") && length(bare) > 0 && all(bare <= 1))
}

# NULL unless one reading suits the whole column. "1,234" suits two. It has thousands if the column
# also has bare numbers, which a column with three decimals would not.
parse_digits <- function(digits) {
  read_with <- function(point, marks) {
    form <- sprintf("^[-+]?(\\d*|[1-9]\\d{0,2}([%s]\\d{3})+)([%s]\\d+)?([eE].*)?$", marks, point)
    mark <- marks[vapply(form, function(form) all(grepl(form, digits, perl = TRUE)), NA)][1]
    if (!is.na(mark)) as.numeric(chartr(point, ".", gsub(mark, "", digits, fixed = TRUE)))
  }
  point <- read_with(".", c(",", "'", " "))
  comma <- read_with(",", c(".", "'", " "))
  if (is.null(point) && is.null(comma)) {
    # Typed by several hands, a column may have both marks for its decimals.
    either <- chartr(",", ".", digits)
    like_thousands <- grepl("^-?[1-9]\\d{0,2}[.]\\d{3}$", either)
    if (all(is_number(either) & !like_thousands)) as.numeric(either)
  } else if (is.null(point) || is.null(comma)) {
    point %||% comma
  } else if (!all(grepl(",", digits, fixed = TRUE))) {
    point
  }
}

read_missing_codes <- function(values) {
  labels <- if (is.factor(values) || !is.object(values)) distinct_labels(values)
  numbers <- if (is_text(values)) suppressWarnings(as.numeric(tidy_text(labels))) else labels
  codes <- Filter(function(code) is_code_among(code, numbers), c(short_codes, long_codes))
  found <- labels[numbers %in% codes]
  if (length(found) > 0) {
    read <- relabel(values, found, rep(NA, length(found)))
    list(values = read, note = missing_note(found, sum(values %in% found)))
  }
}

# `numbers` are distinct, and NA for each label that is a word.
is_code_among <- function(code, numbers) {
  if (!code %in% numbers) {
    return(FALSE)
  }
  rest <- setdiff(numbers[is.finite(numbers)], c(code, long_codes))
  if (length(rest) < 2) {
    code %in% long_codes && (code < 0 || anyNA(numbers) && length(rest) == 0)
  } else if (code == no_answer_code) {
    all(rest %in% 0:highest_answer) && all(diff(sort(rest)) == 1)
  } else if (code < 0 && min(rest) >= 0) {
    code < -1 || min(rest) > 1
  } else {
    distance <- max(code - max(rest), min(rest) - code)
    code != -1 && distance > least_code_distance * diff(range(rest))
  }
}
