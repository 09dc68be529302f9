# The pieces of the report that hold the user's names. They are escaped, and handed to pandoc as
# raw HTML, so that neither a browser nor Markdown reads anything into them.

escape_html <- function(text) {
  text <- one_line(text)
  entities <- c("&" = "&amp;", "<" = "&lt;", ">" = "&gt;", "\"" = "&quot;", "`" = "&#96;")
  for (symbol in names(entities)) text <- gsub(symbol, entities[[symbol]], text, fixed = TRUE)
  text
}

html_element <- function(tag, html, attributes = "") {
  paste0("<", tag, attributes, ">", html, "</", tag, ">", recycle0 = TRUE)
}

# The template's chunks pass all that they show through this.
raw_html <- function(html) {
  knitr::asis_output(paste(c("", "```{=html}", html, "```", ""), collapse = "\n"))
}

html_text <- function(text, tag = "p") html_element(tag, escape_html(text))

html_list <- function(items) if (length(items) > 0) c("<ul>", html_element("li", items), "</ul>")

# A statement in bold, with the `details` that bear it out beneath it.
html_point <- function(statement, details = NULL) {
  paste(c(html_text(statement, "strong"), html_list(escape_html(details))), collapse = "")
}

# `columns` is a named list. With a `fold`, the table opens at a click on that text.
html_table <- function(columns, fold = NULL) {
  numbers <- vapply(columns, is.numeric, NA) | names(columns) %in% c("p", "FDR")
  classes <- ifelse(numbers, " class=\"number\"", "")
  cells <- Map(html_element, "td", lapply(lapply(columns, cell_text), escape_html), classes)
  table <- c(
    "<table><thead><tr>", html_element("th", escape_html(names(columns)), classes),
    "</tr></thead><tbody>", html_element("tr", do.call(paste0, unname(cells))), "</tbody></table>"
  )
  if (is.null(fold)) table else c("<details>", html_text(fold, "summary"), table, "</details>")
}

cell_text <- function(values) {
  if (is.list(values)) {
    return(vapply(values, paste, "", collapse = ", "))
  }
  text <- if (is.double(values)) sprintf("%.2f", round(values, 2) + 0) else as.character(values)
  replace(text, is.na(values), "")
}
