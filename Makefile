# make setup demo     install what is missing, build, and solve an example
# make setup check    the same, and run the tests
# docs/building.md lists the other targets.

BUILD = build
.DEFAULT_GOAL := all
.DELETE_ON_ERROR:

ifneq ($(filter setup,$(MAKECMDGOALS)),)

# Make would run configure before any goal, so the other goals wait for a second make.
OTHER_GOALS = $(filter-out setup,$(MAKECMDGOALS))
.PHONY: $(MAKECMDGOALS)
setup:
	@scripts/setup.sh build
	@$(if $(OTHER_GOALS),$(MAKE) --no-print-directory $(OTHER_GOALS) \
		$(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell getconf _NPROCESSORS_ONLN)))
$(OTHER_GOALS): setup
	@:

else

ifneq ($(filter-out clean distclean maintainer-clean,$(or $(MAKECMDGOALS),all)),)
include config.mk
endif

configure: configure.ac
	@command -v autoconf >/dev/null || { echo "autoconf is missing; run 'make setup'" >&2; exit 1; }
	autoconf
	@touch $@

config.mk: configure config.mk.in
	if test -x config.status; then ./config.status --recheck -q && ./config.status -q; else ./configure -q; fi

# Building

WARNINGS = -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes \
	-Wformat=2 -Wundef -Wvla -Wno-missing-field-initializers
# Fused multiply-adds are allowed, but not where results must be the same on every machine.
CONTRACTION = -ffp-contract=fast
$(BUILD)/src/check/%.o $(BUILD)/src/generate/%.o: CONTRACTION = -ffp-contract=off
# The sanitized build and the fuzzer have assertions, some of which audit a whole data structure.
ASSERTIONS = -DNDEBUG
ALL_CPPFLAGS = $(ASSERTIONS) -Isrc -D_GNU_SOURCE -DPACKAGE_VERSION='"$(VERSION)"' $(FEATURES) $(CHOLMOD_CPPFLAGS) $(CPPFLAGS)
ALL_CFLAGS = -std=c11 $(WARNINGS) $(TUNING_CFLAGS) $(CONTRACTION) $(CFLAGS)

SOURCES = $(sort $(wildcard src/*/*.c src/*/*/*.c))
MAINS = src/cli/main.c src/cli/highs_main.c
OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(filter-out $(MAINS),$(SOURCES)))
PROGRAMS = $(BUILD)/perigee $(BUILD)/perigee-highs
# The library reads no tables, so it does without the libraries for those. A wheel would not carry Expat.
LIBRARY_OBJECTS = $(filter-out $(addprefix $(BUILD)/src/,cli/% generate/% io/tables/% io/text/zip.o),$(OBJECTS))
LIBRARY_LIBS = $(filter-out -lexpat -lminizip,$(SHARED_LIBS))
SONAME = libperigee.so.1
ifneq ($(GNU_LINKER),)
LIBRARIES = $(BUILD)/$(SONAME) $(BUILD)/libperigee.a
# An ordering that was abandoned may still be running, so the library is never unloaded.
LIBRARY_LDFLAGS = -Wl,-soname,$(SONAME),--version-script,src/api/exports.map,-z,nodelete,--no-undefined
else ifneq ($(APPLE_LINKER),)
LIBRARIES = $(BUILD)/$(SONAME)
LIBRARY_LDFLAGS = -Wl,-install_name,$(libdir)/$(SONAME) '-Wl,-exported_symbol,_perigee_*'
endif
LINK = $(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $^

.PHONY: all demo
all: $(PROGRAMS) $(LIBRARIES)

$(BUILD)/%.o: %.c config.mk
	@mkdir -p $(@D)
	@$(if $(V),,echo "CC $<")
	$(if $(V),,@)$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/internal.a: $(OBJECTS)
	@rm -f $@
	$(if $(V),,@)$(AR) rcs $@ $^

$(BUILD)/perigee: $(BUILD)/src/cli/main.o $(BUILD)/internal.a
$(BUILD)/perigee-highs: $(BUILD)/src/cli/highs_main.o $(BUILD)/internal.a
$(PROGRAMS):
	@$(if $(V),,echo "LINK $@")
	$(if $(V),,@)$(LINK) $(PROGRAM_LDFLAGS) $(PROGRAM_LIBS)

$(BUILD)/$(SONAME): $(LIBRARY_OBJECTS) src/api/exports.map
	@$(if $(V),,echo "LINK $@")
	$(if $(V),,@)$(CC) $(ALL_CFLAGS) $(LDFLAGS) -shared -o $@ $(LIBRARY_OBJECTS) $(LIBRARY_LDFLAGS) $(LIBRARY_LIBS)

# One object, in which every name but perigee_* is local.
$(BUILD)/libperigee.a: $(LIBRARY_OBJECTS)
	@$(if $(V),,echo "LINK $@")
	$(if $(V),,@)$(CC) -r -nostdlib -Wl,--force-group-allocation -o $(BUILD)/libperigee.o $^
	$(if $(V),,@)objcopy --wildcard --keep-global-symbol='perigee_*' $(BUILD)/libperigee.o
	$(if $(V),,@)rm -f $@ && $(AR) rcs $@ $(BUILD)/libperigee.o

-include $(wildcard $(BUILD)/*/*.d $(BUILD)/*/*/*.d $(BUILD)/src/*/*/*.d)

demo: all
	$(BUILD)/perigee data/diet.mps

# Testing

TEST_OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/*.c) tests/fuzz/readers.c)
# A folder with the public test sets; without one, the tests that use them are skipped.
SETS = ../shared/sets
TEST_ENVIRONMENT = PATH="$(abspath $(BUILD)):$$PATH" SOURCE="$(CURDIR)" SETS="$(abspath $(SETS))"
SANITIZERS = -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
VENV = $(BUILD)/venv

$(TEST_OBJECTS): ALL_CFLAGS += $(CHECK_CFLAGS) -O1 -Wno-conversion -Wno-format-nonliteral -Wno-pedantic

# The shared libraries keep their own allocator, so that only ours and CHOLMOD's are made to fail.
$(BUILD)/tests/run: $(TEST_OBJECTS) $(BUILD)/internal.a
	@test -n "$(CHECK_LIBS)" || { echo "Check is missing; run 'make setup', then ./configure" >&2; exit 1; }
	$(if $(V),,@)$(LINK) $(WRAP_LDFLAGS) $(CHECK_LIBS) -lsuitesparseconfig $(SHARED_LIBS)

.PHONY: check check-crossing check-sanitized check-threads check-interop check-install check-packages coverage
check: all $(BUILD)/tests/run
	@$(TEST_ENVIRONMENT) OPENBLAS_NUM_THREADS=1 $(BUILD)/tests/run

# The long run of the tests that cross features. FIRST_SEED and KEEP are in tests/test_crossing.c.
COMBINATIONS = 50000
check-crossing:
	@COMBINATIONS=$(COMBINATIONS) CK_RUN_SUITE=crossing $(MAKE) --no-print-directory check

# Most of the time goes on starting and ending processes, which static linking halves.
check-sanitized:
	@SANITIZED=1 SEEDS=$${SEEDS:-20} $(MAKE) --no-print-directory check BUILD=$(BUILD)/sanitized ASSERTIONS= \
		CFLAGS="-Og -g1 $(SANITIZERS)" LDFLAGS="$(if $(findstring gcc,$(CC)),-static-libasan -static-libubsan)" \
		LIBRARIES= SETS=/nonexistent

# ThreadSanitizer starts after the code that picks among a function's clones, so there are none.
check-threads:
	@SANITIZED=1 CK_RUN_SUITE=library $(MAKE) --no-print-directory check BUILD=$(BUILD)/threads \
		CFLAGS="-O0 -g1 -fsanitize=thread -UHAVE_TARGET_CLONES" PROGRAM_LIBS="$(SHARED_LIBS)" PROGRAM_LDFLAGS= LIBRARIES=

# The share of each source's lines that the tests run, the lowest last. $(BUILD)/coverage/lines marks each line.
coverage:
	@find $(BUILD) -name '*.gcda' -delete
	@SANITIZED=1 $(MAKE) --no-print-directory check BUILD=$(BUILD)/coverage LIBRARIES= \
		CFLAGS="-O1 --coverage -fprofile-update=prefer-atomic -UHAVE_TARGET_CLONES"
	@gcov --stdout $(OBJECTS:$(BUILD)/%=$(BUILD)/coverage/%) >$(BUILD)/coverage/lines
	@scripts/coverage.sh <$(BUILD)/coverage/lines

PYTHON_ENVIRONMENT = PYTHONPATH=src/python PERIGEE_LIBRARY="$(abspath $(BUILD))/$(SONAME)"

check-interop: all $(VENV)/tests
	$(TEST_ENVIRONMENT) $(PYTHON_ENVIRONMENT) $(VENV)/bin/python -B -m pytest -q tests/interop

check-packages: wheel deb
	scripts/check-packages.sh $(BUILD)

check-install: dist
	scripts/check-install.sh perigee-$(VERSION).tar.gz

# Python packages, from the requirements.txt of the folder that is named.
# The lock keeps two of them from installing NumPy at once. macOS has no flock.
$(VENV)/%: %/requirements.txt | $(VENV)/bin/pip
	$(if $(shell command -v flock),flock $(VENV)) $(VENV)/bin/pip install --quiet --disable-pip-version-check --no-compile -r $<
	@mkdir -p $(@D)
	@touch $@

$(VENV)/bin/pip:
	python3 -m venv $(VENV)

FUZZ_SECONDS = 600
FUZZ_READERS = $(notdir $(wildcard tests/fuzz/corpus/*))

$(BUILD)/fuzzer: tests/fuzz/main.c tests/fuzz/readers.c tests/workbook.c $(wildcard src/base/*.[ch] src/io/*/*.[ch] src/linalg/*.[ch] src/linalg/*/*.[ch] src/model/*.[ch])
	@mkdir -p $(@D)
	clang -std=c11 -O1 -g -fsanitize=fuzzer $(SANITIZERS) $(ALL_CPPFLAGS) -UNDEBUG -o $@ $(filter %.c,$^) $(SHARED_LIBS)

.PHONY: fuzz $(FUZZ_READERS:%=fuzz-%)
fuzz: $(FUZZ_READERS:%=fuzz-%)
$(FUZZ_READERS:%=fuzz-%): fuzz-%: $(BUILD)/fuzzer
	@mkdir -p $(BUILD)/corpus/$*
	READER=$* OPENBLAS_NUM_THREADS=1 $< -max_total_time=$(FUZZ_SECONDS) -max_len=2048 -malloc_limit_mb=2200 -timeout=20 -verbosity=0 -print_funcs=0 \
		-print_final_stats=1 -artifact_prefix=$(BUILD)/$*- $(BUILD)/corpus/$* tests/fuzz/corpus/$*

# Linting

C_FILES = $(SOURCES) $(wildcard docs/*.c bench/*.c tests/*.c tests/fuzz/*.c)
# The analyser's default budget for a function would take minutes more.
ANALYSIS = -Xclang -analyzer-config -Xclang max-nodes=15000
HEADERS = $(wildcard src/*/*.h src/*/*/*.h tests/*.h tests/fuzz/*.h)

.PHONY: lint format man
lint: $(VENV)/scripts $(OBJECTS) $(C_FILES:%.c=$(BUILD)/tidy/%)
	clang-format --dry-run --Werror $(C_FILES) $(HEADERS)
	@$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -Werror -fsyntax-only $(SOURCES)
	@scripts/check-layers.sh $(OBJECTS)
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	shellcheck .ci/run scripts/*.sh scripts/*.bash
	mandoc -T lint -W warning man/perigee.1 man/libperigee.3

$(BUILD)/tidy/%: %.c $(HEADERS) .clang-tidy
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- -std=c11 -Isrc/api $(ALL_CPPFLAGS) $(CHECK_CFLAGS) $(ANALYSIS) >$@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@

format: $(VENV)/scripts
	clang-format -i $(C_FILES) $(HEADERS)
	$(VENV)/bin/ruff format .

# The manual's list of parameters is made from the program's own table.
man: all
	scripts/update-manual.sh $(BUILD)/perigee <man/perigee.1 >$(BUILD)/perigee.1
	cp $(BUILD)/perigee.1 man/perigee.1

# Measuring. docs/benchmarks.md says what these folders are.

BENCH_OPTIONS = $(if $(NETLIB),--netlib $(NETLIB) --factors $(NETLIB) --again $(NETLIB) --linprog $(NETLIB) --exact $(NETLIB)) $(if $(KENNINGTON),--kennington $(KENNINGTON)) \
	$(if $(MAROS_MESZAROS),--maros-meszaros $(MAROS_MESZAROS)) $(if $(DEFINITE),--definite $(DEFINITE)) \
	$(if $(SPECTRA),--spectra $(SPECTRA)) $(if $(MODERN),--modern $(MODERN) --memory $(MODERN) --large $(MODERN)) $(if $(THREADED),--threaded $(THREADED))

.PHONY: bench reproduce
bench: all $(VENV)/bench
	scripts/setup.sh bench
	PERIGEE=$(BUILD)/perigee $(PYTHON_ENVIRONMENT) $(VENV)/bin/python -B bench/run.py $(BENCH_OPTIONS) $(BENCH_FLAGS)

reproduce: all
	PERIGEE=$(BUILD)/perigee python3 -B bench/reproduce.py $(if $(NETLIB),--netlib $(NETLIB))

# Installing

INSTALL = install
INSTALL_PROGRAM = $(INSTALL)
INSTALL_DATA = $(INSTALL) -m 644
man1dir = $(mandir)/man1
completiondir = $(datadir)/bash-completion/completions
DOCS = LICENSE README.md $(wildcard docs/*.md docs/*.svg docs/*.c data/*)

.PHONY: install install-library install-strip uninstall dist
install: all $(if $(LIBRARIES),install-library)
	$(INSTALL) -d $(foreach folder,$(bindir) $(man1dir) $(completiondir) $(docdir)/docs $(docdir)/data,"$(DESTDIR)$(folder)")
	$(INSTALL_PROGRAM) $(PROGRAMS) "$(DESTDIR)$(bindir)"
	$(INSTALL_DATA) man/perigee.1 "$(DESTDIR)$(man1dir)"
	$(INSTALL_DATA) scripts/perigee.bash "$(DESTDIR)$(completiondir)/perigee"
	@for file in $(DOCS); do $(INSTALL_DATA) $$file "$(DESTDIR)$(docdir)/$$file" || exit; done

install-library: $(LIBRARIES)
	$(INSTALL) -d $(foreach folder,$(includedir) $(libdir)/pkgconfig $(mandir)/man3,"$(DESTDIR)$(folder)")
	$(INSTALL_DATA) src/api/perigee.h "$(DESTDIR)$(includedir)"
	$(INSTALL_DATA) $(LIBRARIES) "$(DESTDIR)$(libdir)"
	ln -sf $(SONAME) "$(DESTDIR)$(libdir)/libperigee.so"
	$(INSTALL_DATA) man/libperigee.3 "$(DESTDIR)$(mandir)/man3"
	sed -e 's|@libdir@|$(libdir)|; s|@includedir@|$(includedir)|; s|@VERSION@|$(VERSION)|; s|@LIBS@|$(LIBRARY_LIBS)|' \
		src/api/perigee.pc.in >"$(DESTDIR)$(libdir)/pkgconfig/perigee.pc"

install-strip:
	$(MAKE) install INSTALL_PROGRAM="$(INSTALL_PROGRAM) -s"

uninstall:
	rm -f "$(DESTDIR)$(bindir)/perigee" "$(DESTDIR)$(bindir)/perigee-highs" "$(DESTDIR)$(man1dir)/perigee.1" \
		"$(DESTDIR)$(completiondir)/perigee"
	rm -f "$(DESTDIR)$(includedir)/perigee.h" "$(DESTDIR)$(mandir)/man3/libperigee.3" \
		$(foreach file,$(SONAME) libperigee.so libperigee.a pkgconfig/perigee.pc,"$(DESTDIR)$(libdir)/$(file)")
	@rm -f $(DOCS:%="$(DESTDIR)$(docdir)/%")
	-rmdir "$(DESTDIR)$(docdir)/docs" "$(DESTDIR)$(docdir)/data" "$(DESTDIR)$(docdir)"

DISTRIBUTED = LICENSE Makefile README.md configure.ac config.mk.in pyproject.toml .clang-format .clang-tidy .ci \
	bench data docs man scripts src tests

# configure is copied last, so that it is newer than its source and autoconf is not needed.
dist: configure
	rm -rf $(BUILD)/perigee-$(VERSION)
	mkdir -p $(BUILD)/perigee-$(VERSION)
	cp -R $(DISTRIBUTED) configure $(BUILD)/perigee-$(VERSION)
	tar -C $(BUILD) --exclude=__pycache__ --exclude='*.egg-info' --exclude=$(SONAME) -czf perigee-$(VERSION).tar.gz perigee-$(VERSION)
	rm -rf $(BUILD)/perigee-$(VERSION)

# The wheel has the libraries that ours needs inside it.
.PHONY: wheel deb
wheel: $(BUILD)/$(SONAME) $(VENV)/src/python
	rm -rf $(BUILD)/wheel
	$(VENV)/bin/pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir $(BUILD)/wheel/bare .
	PATH="$(abspath $(VENV))/bin:$$PATH" auditwheel repair --strip --wheel-dir $(BUILD)/wheel $(BUILD)/wheel/bare/*.whl
	rm -rf $(BUILD)/wheel/bare
	$(VENV)/bin/python -B src/python/wheel_notices.py $(BUILD)/$(SONAME) $(BUILD)/wheel/*.whl

deb: dist
	scripts/setup.sh packages
	scripts/build-deb.sh perigee-$(VERSION).tar.gz $(BUILD)/deb

.PHONY: clean distclean maintainer-clean
clean:
	rm -rf $(BUILD)
distclean: clean
	rm -rf config.mk config.log config.status autom4te.cache perigee-*.tar.gz
maintainer-clean: distclean
	rm -f configure configure~

endif
