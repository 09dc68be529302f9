#' Print and plot a test of the number of clusters
#'
#' `print()` lists the tests. `plot()` shows, for each, the replicates' statistics as a histogram
#' and the observed one as a line.
#'
#' @param x A result of [mfabiclustLRT()].
#' @param G The tests to show, by their smaller number of clusters.
#' @param main A title.
#' @param ... For `plot()`, must be empty.
#' @return `x`, invisibly.
#' @examples
#' set.seed(1)
#' plot(mfabiclustLRT(scale(iris[1:4]), "CUUU", q = 2, maxG = 2, nboot = 50), G = 2)
#' @export
plot.mfabiclustLRT <- function(x, G = x$G, main = NULL, ...) {
  check_options(list(...))
  check_main(main)
  G <- check_counts(G, "G", rlang::current_env(), most = max(x$G))
  draw_figure(new_figure(draw_tests, tests_layout(x, unique(G))), main)
  invisible(x)
}

#' @rdname plot.mfabiclustLRT
#' @export
print.mfabiclustLRT <- function(x, ...) {
  writeLines(c(
    "Bootstrap likelihood ratio tests of the number of row clusters",
    paste0("Model ", describe_candidate(replace(x, "G", NULL)), "; ", nrow(x$boot), " replicates"),
    ""
  ))
  table <- cbind(statistic = format_score(x$obs), "p-value" = format_chance(x$p.value))
  print(`rownames<-`(table, test_names(x$G)), quote = FALSE, right = TRUE)
  writeLines(c("", strwrap(test_verdict(x))))
  invisible(x)
}

test_names <- function(G) paste(G, "against", G + 1)

format_chance <- function(p) formatC(p, format = "f", digits = 3)

test_verdict <- function(test) {
  level <- paste0(format(100 * test$level), "%")
  if (1 / (nrow(test$boot) + 1) > test$level) {
    return(paste("No test can be significant at", level, "with so few replicates: raise `nboot`."))
  }
  kept <- test$G[test$p.value > test$level]
  paste0(
    "At the ", level, " level, ",
    if (length(kept) > 0) {
      paste("the first G that is not rejected is", kept[1])
    } else {
      paste("every G up to", max(test$G), "is rejected")
    },
    ". This counts ", if (test$tails == "t") "t" else "Gaussian",
    " components, which need not be clusters."
  )
}

tests_layout <- function(test, G) {
  panel <- function(G) {
    boot <- test$boot[!is.na(test$boot[, G]), G]
    bars <- graphics::hist(boot, "Scott", plot = FALSE)
    list(
      breaks = bars$breaks, counts = bars$counts, observed = test$obs[G],
      title = paste0("Statistic of ", test_names(G), ", p = ", format_chance(test$p.value[G]))
    )
  }
  list(panels = lapply(G, panel))
}

draw_tests <- function(layout, page) {
  colours <- c("grey75", cluster_colours(2)[2])
  page <- draw_keys(page, legends = list(new_legend("Statistic", c("Replicates", "Data"), colours)))
  cells <- tile_boxes(page, length(layout$panels), aspect = 1.3)
  for (i in seq_along(cells)) {
    panel <- layout$panels[[i]]
    xlim <- padded_range(c(0, panel$breaks, panel$observed))
    open_chart(cells[[i]], xlim, c(0, 1.05 * max(panel$counts)), panel$title, "Replicates")
    graphics::rect(
      utils::head(panel$breaks, -1), 0, panel$breaks[-1], panel$counts,
      col = colours[1], border = NA
    )
    graphics::abline(v = panel$observed, col = colours[2], lwd = 2)
    draw_axis(1)
    draw_frame()
  }
}
