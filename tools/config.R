# Run by `configure`: checks for the tools and writes the Makevars file.

source(file.path("tools", "rust.R"))
source(file.path("tools", "target.R"))
rust <- find_rust()
target <- rust_target(rust$host)
check_rtools(target)
check_rust_library(target, ask_rustc(rust$cargo, c("--print=target-libdir", "--target", target)))
message("Using rustc ", format(rust$version), " with ", rust$cargo, ", for ", target)

# The linker drops unused code, which is much of the library. Symbols stay, as CRAN's policy asks.
libs <- switch(Sys.info()[["sysname"]],
  Linux = "-Wl,--gc-sections -Wl,--exclude-libs,ALL",
  Darwin = "-Wl,-dead_strip",
  ""
)
makevars <- file.path("src", if (.Platform$OS.type == "windows") "Makevars.win" else "Makevars")
writeLines(sub("@LIBS@", libs, readLines(paste0(makevars, ".in")), fixed = TRUE), makevars)
