// R looks for this symbol in the shared library; the routines are registered from Rust.

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

void R_init_mfabiclust_extendr(DllInfo *dll);
void register_extendr_panic_hook(void);

attribute_visible void R_init_mfabiclust(DllInfo *dll) {
  register_extendr_panic_hook();
  R_init_mfabiclust_extendr(dll);
  R_useDynamicSymbols(dll, FALSE);
}
