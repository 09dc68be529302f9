# Slims a folder of vendored crates, and writes their credits. Arguments: the folder, the file.

arguments <- commandArgs(trailingOnly = TRUE)
manifest <- c("--locked", "--all-features", "--manifest-path", "src/rust/Cargo.toml")

# The crates that a build compiles on some platform that we support, as "name version".
built_for <- function(target) {
  lines <- system2("cargo", c(
    "tree", manifest, "--edges", "no-dev", "--prefix", "none", "--target", target
  ), stdout = TRUE)
  sub("^(\\S+) v(\\S+).*", "\\1 \\2", lines)
}
built <- unlist(lapply(c(
  "x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu", "x86_64-apple-darwin",
  "aarch64-apple-darwin", "x86_64-pc-windows-gnu"
), built_for))

metadata <- system2("cargo", c("metadata", manifest, "--format-version", "1"), stdout = TRUE)
crates <- jsonlite::fromJSON(metadata)$packages
crates <- crates[!is.na(crates$source) & paste(crates$name, crates$version) %in% built, ]
authors <- vapply(crates$authors, function(names) toString(trimws(sub("<.*>", "", names))), "")
authors[authors == ""] <- paste("the", crates$name[authors == ""], "authors")
writeLines(
  c(
    "The engine is built from these Rust crates. A release tarball holds their sources and",
    "licence texts in src/rust/vendor.tar.xz.", "",
    sprintf("%s %s (%s): %s", crates$name, crates$version, crates$license, authors)
  ),
  arguments[2]
)

# Cargo wants a manifest for every crate in the lock file, but no code that it does not compile.
for (folder in list.dirs(arguments[1], recursive = FALSE)) {
  fields <- readLines(file.path(folder, "Cargo.toml"))
  field <- function(name) gsub('.*= |"', "", fields[startsWith(fields, paste(name, "="))])
  spare <- if (paste(field("name")[1], field("version")[1]) %in% built) {
    c("tests", "benches", "examples")
  } else {
    setdiff(list.files(folder), "Cargo.toml")
  }
  unlink(file.path(folder, spare), recursive = TRUE)
  if ("src" %in% spare) {
    dir.create(file.path(folder, "src"))
    file.create(file.path(folder, "src", "lib.rs"))
  }
  checksums <- file.path(folder, ".cargo-checksum.json")
  package <- jsonlite::fromJSON(checksums)$package
  writeLines(sprintf('{"files":{},"package":"%s"}', package), checksums)
}
