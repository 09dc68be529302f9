.onLoad <- function(libname, pkgname) {
  rlang::on_package_load("bluster", register_bluster())
}
