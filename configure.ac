AC_INIT([perigee], [1.3.0])
AC_CONFIG_SRCDIR([src/cli/main.c])

: "${CFLAGS=-O3 -g}"
AC_PROG_CC
AC_CHECK_PROGS([PKG_CONFIG], [pkg-config pkgconf], [false])

AC_ARG_ENABLE([static-libraries],
  [AS_HELP_STRING([--disable-static-libraries],
    [link CHOLMOD, BLAS and the other libraries dynamically even where their archives exist; start-up is slower])])
AC_ARG_VAR([BLAS_LIBS], [linker flags for BLAS and LAPACK, in place of the search])

dnl PERIGEE_FLAG(VARIABLE, FLAG) appends the flag if the compiler takes it.
AC_DEFUN([PERIGEE_FLAG], [
  AC_MSG_CHECKING([whether $CC takes $2])
  saved_CFLAGS=$CFLAGS
  CFLAGS="$CFLAGS -Werror $2"
  AC_LINK_IFELSE([AC_LANG_SOURCE([int main(void) { return 0; }])],
    [$1="$$1 $2"; AC_MSG_RESULT([yes])], [AC_MSG_RESULT([no])])
  CFLAGS=$saved_CFLAGS])

dnl PERIGEE_FIND(VARIABLE, FUNCTIONS-TO-CALL, CANDIDATES) sets the variable to the first candidate
dnl that links, and adds it to LIBS.
AC_DEFUN([PERIGEE_FIND], [
  AC_MSG_CHECKING([for $2])
  saved_LIBS=$LIBS
  $1=
  for candidate in $3; do
    test -n "$candidate" || continue
    LIBS="$candidate $saved_LIBS"
    AC_LINK_IFELSE(
      [AC_LANG_PROGRAM([m4_foreach_w([f], [$2], [char f (void);])], [m4_foreach_w([f], [$2], [f ();])])],
      [$1=$candidate; break])
  done
  LIBS="$$1 $saved_LIBS"
  AC_MSG_RESULT([${$1:-no}])])

AC_DEFUN([PERIGEE_MISSING], [AC_MSG_ERROR([$1 was not found. On Debian, run 'make setup'.])])

PERIGEE_FLAG([TUNING_CFLAGS], [-fopenmp-simd])
PERIGEE_FLAG([TUNING_CFLAGS], [-fno-math-errno])
PERIGEE_FLAG([TUNING_CFLAGS], [-fno-trapping-math])
PERIGEE_FLAG([TUNING_CFLAGS], [-pthread])
dnl The programs and the shared library are made of the same objects.
PERIGEE_FLAG([TUNING_CFLAGS], [-fPIC])
PERIGEE_FLAG([TUNING_CFLAGS], [-fno-semantic-interposition])
dnl clang warns of each loop that it was asked to vectorise and could not. GCC takes any -Wno- flag.
PERIGEE_FLAG([is_clang], [-Wpass-failed])
test -z "$is_clang" || TUNING_CFLAGS="$TUNING_CFLAGS -Wno-pass-failed"
dnl The library is built only where the linker can hide its inner names, as GNU's and Apple's can.
PERIGEE_FLAG([GNU_LINKER], [-Wl,--version-script,$srcdir/src/api/exports.map])
PERIGEE_FLAG([APPLE_LINKER], [-Wl,-exported_symbol,_main])

dnl The compiler does not look in Homebrew's folder on Apple's own processors.
if test -d /opt/homebrew/include; then
  CPPFLAGS="$CPPFLAGS -isystem /opt/homebrew/include"
  LDFLAGS="$LDFLAGS -L/opt/homebrew/lib"
fi

AC_MSG_CHECKING([whether functions can be cloned for each instruction set])
AC_LINK_IFELSE([AC_LANG_PROGRAM(
    [__attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"))) int f(int x) { return x; }],
    [return f(0);])],
  [FEATURES="$FEATURES -DHAVE_TARGET_CLONES"; AC_MSG_RESULT([yes])], [AC_MSG_RESULT([no])])

LIBS="$LIBS -lm -lpthread"
AC_SEARCH_LIBS([dlsym], [dl])
AC_SEARCH_LIBS([iconv_open], [iconv])
SYSTEM_LIBS=$LIBS

dnl PERIGEE_LIBRARY(HEADER, FUNCTION, LIBRARY, NAME) requires a library that is always linked by one name.
AC_DEFUN([PERIGEE_LIBRARY], [
  AC_CHECK_HEADER([$1], [], [PERIGEE_MISSING([$4])])
  PERIGEE_FIND([found], [$2], [$3])
  test -n "$found" || PERIGEE_MISSING([$4])
  small_libs="$3 $small_libs"])

PERIGEE_LIBRARY([zlib.h], [inflate], [-lz], [zlib])
PERIGEE_LIBRARY([bzlib.h], [BZ2_bzDecompress], [-lbz2], [bzip2's library])
PERIGEE_LIBRARY([lzma.h], [lzma_code], [-llzma], [liblzma])
PERIGEE_LIBRARY([zstd.h], [ZSTD_DCtx_setParameter], [-lzstd], [zstd 1.4 or later])
PERIGEE_LIBRARY([expat.h], [XML_Parse], [-lexpat], [Expat])
PERIGEE_LIBRARY([minizip/unzip.h], [unzOpen2_64], [-lminizip], [minizip])
PERIGEE_LIBRARY([jansson.h], [json_loadb], [-ljansson], [Jansson])
PERIGEE_LIBRARY([utf8proc.h], [utf8proc_decompose], [-lutf8proc], [utf8proc])
PERIGEE_LIBRARY([gmp.h], [__gmpz_roinit_n], [-lgmp], [GMP 6])
AC_COMPILE_IFELSE([AC_LANG_PROGRAM([#include <gmp.h>], [char wide@<:@GMP_NUMB_BITS == 64 && sizeof(__int128) == 2 * sizeof(long) ? 1 : -1@:>@;])],
  [], [AC_MSG_ERROR([exact proofs need a 64-bit machine, and a compiler with __int128])])

PERIGEE_FIND([blas_libs], [dgemm_ dpstrf_],
  ["$BLAS_LIBS" -lopenblas "`$PKG_CONFIG --libs openblas 2>/dev/null`" "-L/opt/homebrew/opt/openblas/lib -lopenblas" \
   -lflexiblas -lmkl_rt "-framework Accelerate" "-llapack -lblas"])
test -n "$blas_libs" || PERIGEE_MISSING([BLAS with LAPACK])
dnl Any other BLAS is asked for OpenBLAS's functions when the program runs.
AC_CHECK_FUNC([openblas_get_parallel], [FEATURES="$FEATURES -DHAVE_OPENBLAS"],
  [test "$blas_libs" != "-llapack -lblas" || AC_MSG_WARN([this BLAS may be unoptimised; OpenBLAS is several times faster])])

dnl SuiteSparse has had a pkg-config file only since 7.2, and has kept its headers in two places.
AC_MSG_CHECKING([for cholmod.h])
saved_CPPFLAGS=$CPPFLAGS
found=no
for CHOLMOD_CPPFLAGS in "`$PKG_CONFIG --cflags CHOLMOD 2>/dev/null | sed 's/-I/-isystem /g'`" \
    "-isystem /usr/include/suitesparse" "-isystem /usr/local/include/suitesparse" "-isystem /opt/homebrew/include/suitesparse"; do
  CPPFLAGS="$saved_CPPFLAGS $CHOLMOD_CPPFLAGS"
  AC_COMPILE_IFELSE([AC_LANG_PROGRAM([#include <cholmod.h>], [char recent@<:@CHOLMOD_MAIN_VERSION >= 3 ? 1 : -1@:>@;])], [found=yes; break])
done
CPPFLAGS=$saved_CPPFLAGS
AC_MSG_RESULT([$found])
test $found = yes || PERIGEE_MISSING([CHOLMOD (SuiteSparse 5 to 7)])
PERIGEE_FIND([cholmod_libs], [cholmod_start], ["`$PKG_CONFIG --libs CHOLMOD 2>/dev/null`" -lcholmod])
test -n "$cholmod_libs" || PERIGEE_MISSING([CHOLMOD (SuiteSparse 5 to 7)])

AC_CHECK_HEADER([metis.h], [], [PERIGEE_MISSING([METIS 5.1 or later])])
PERIGEE_FIND([metis_libs], [METIS_ComputeVertexSeparator], [-lmetis "-lmetis -lGKlib"])
test -n "$metis_libs" || PERIGEE_MISSING([METIS 5.1 or later])

dnl CHOLMOD 3 starts OpenMP threads of its own, which only the runtime can hold back.
PERIGEE_FIND([openmp_libs], [omp_set_max_active_levels], [-lgomp -lomp])
test -z "$openmp_libs" || FEATURES="$FEATURES -DHAVE_OMP_SET_MAX_ACTIVE_LEVELS"
SHARED_LIBS=$LIBS

dnl Loading these libraries takes longer than solving most small models, so archives are preferred.
dnl Debian has METIS only as a shared library.
dnl aarch64 has no libquadmath.
PROGRAM_LIBS=$SHARED_LIBS
if test "$enable_static_libraries" != no; then
  archives="-Wl,-Bstatic $cholmod_libs -lamd -lcolamd -lcamd -lccolamd -lsuitesparseconfig $blas_libs $openmp_libs $small_libs"
  LIBS=$SYSTEM_LIBS
  PERIGEE_FIND([static_libs], [cholmod_analyze cholmod_factorize dpstrf_ dgelsy_ dgeqrf_ dlarfb_ inflate lzma_code unzOpen2_64 json_loadb utf8proc_decompose],
    ["$archives -Wl,-Bdynamic $metis_libs" "$archives -lgfortran -lquadmath -Wl,-Bdynamic $metis_libs" \
     "$archives -lgfortran -Wl,-Bdynamic $metis_libs"])
  dnl The linker passes over a folder that has only the shared library, as conda's has, and may find
  dnl the archive of another release.
  if test -n "$static_libs"; then
    AC_MSG_CHECKING([whether CHOLMOD's archive goes with its header])
    CPPFLAGS="$saved_CPPFLAGS $CHOLMOD_CPPFLAGS"
    AC_RUN_IFELSE([AC_LANG_PROGRAM([#include <cholmod.h>], [return cholmod_version(NULL) != CHOLMOD_VERSION;])],
      [AC_MSG_RESULT([yes])], [AC_MSG_RESULT([no]); static_libs=], [AC_MSG_RESULT([unknown]); static_libs=])
    CPPFLAGS=$saved_CPPFLAGS
  fi
  if test -n "$static_libs"; then
    PROGRAM_LIBS=$LIBS
    PERIGEE_FLAG([PROGRAM_LDFLAGS], [-no-pie])
    PERIGEE_FLAG([PROGRAM_LDFLAGS], [-static-libgcc])
    dnl See src/cli/cholmod_overheads.c. With -u the linker takes it before it comes to CHOLMOD.
    if test "$openmp_libs" = -lgomp; then
      PROGRAM_LDFLAGS="$PROGRAM_LDFLAGS -Wl,--wrap=GOMP_parallel,--wrap=SuiteSparse_time,-u,__wrap_GOMP_parallel"
    fi
  fi
fi

dnl Only the tests need Check.
CHECK_CFLAGS=`$PKG_CONFIG --cflags check 2>/dev/null`
LIBS=$SYSTEM_LIBS
PERIGEE_FIND([CHECK_LIBS], [srunner_create], ["`$PKG_CONFIG --libs check 2>/dev/null`" -lcheck "-lcheck -lsubunit"])
dnl The tests of failed allocations need a linker that can redirect malloc, which Apple's cannot.
PERIGEE_FLAG([WRAP_LDFLAGS], [-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free])
test -z "$WRAP_LDFLAGS" || CHECK_CFLAGS="$CHECK_CFLAGS -DHAVE_LINKER_WRAP"

AC_SUBST([TUNING_CFLAGS])
AC_SUBST([FEATURES])
AC_SUBST([CHOLMOD_CPPFLAGS])
AC_SUBST([SHARED_LIBS])
AC_SUBST([PROGRAM_LIBS])
AC_SUBST([PROGRAM_LDFLAGS])
AC_SUBST([CHECK_CFLAGS])
AC_SUBST([CHECK_LIBS])
AC_SUBST([WRAP_LDFLAGS])
AC_SUBST([GNU_LINKER])
AC_SUBST([APPLE_LINKER])
AC_CONFIG_FILES([config.mk])
AC_OUTPUT
