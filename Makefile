# make setup demo     install what is missing, build, and solve an example
# make setup check    the same, and run the tests
# docs/building.md lists the other targets.

BUILD = build
.DEFAULT_GOAL := all
.DELETE_ON_ERROR:

ifeq ($(filter setup,$(MAKECMDGOALS))$(SETUP_DONE),setup)

# Make would run configure before any goal, so the other goals wait for a second make.
.PHONY: $(MAKECMDGOALS)
setup:
	@scripts/setup.sh build
$(filter-out setup,$(MAKECMDGOALS)): after-setup
	@:
.PHONY: after-setup
after-setup: setup
	@$(MAKE) --no-print-directory $(if $(findstring -j,$(MAKEFLAGS)),,-j$(shell getconf _NPROCESSORS_ONLN)) \
		$(filter-out setup,$(MAKECMDGOALS))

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
$(BUILD)/src/model/check.o $(BUILD)/src/generate/families.o: CONTRACTION = -ffp-contract=off
ALL_CPPFLAGS = -Isrc -D_GNU_SOURCE -DPACKAGE_VERSION='"$(VERSION)"' $(FEATURES) $(CHOLMOD_CPPFLAGS) $(CPPFLAGS)
ALL_CFLAGS = -std=c11 $(WARNINGS) $(TUNING_CFLAGS) $(CONTRACTION) $(CFLAGS)

SOURCES = $(sort $(wildcard src/*/*.c src/methods/*/*.c))
MAINS = src/cli/main.c src/cli/highs_main.c
OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(filter-out $(MAINS),$(SOURCES)))
PROGRAMS = $(BUILD)/perigee $(BUILD)/perigee-highs
LINK = $(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $^

.PHONY: all demo
all: $(PROGRAMS)

$(BUILD)/%.o: %.c config.mk
	@mkdir -p $(@D)
	@$(if $(V),,echo "CC $<")
	$(if $(V),,@)$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/libperigee.a: $(OBJECTS)
	@rm -f $@
	$(if $(V),,@)$(AR) rcs $@ $^

$(BUILD)/perigee: $(BUILD)/src/cli/main.o $(BUILD)/libperigee.a
$(BUILD)/perigee-highs: $(BUILD)/src/cli/highs_main.o $(BUILD)/libperigee.a
$(PROGRAMS):
	@$(if $(V),,echo "LINK $@")
	$(if $(V),,@)$(LINK) $(PROGRAM_LDFLAGS) $(PROGRAM_LIBS)

-include $(wildcard $(BUILD)/*/*.d $(BUILD)/*/*/*.d $(BUILD)/src/methods/*/*.d)

demo: all
	$(BUILD)/perigee data/diet.mps

endif

.PHONY: clean distclean maintainer-clean
clean:
	rm -rf $(BUILD)
distclean: clean
	rm -rf config.mk config.log config.status autom4te.cache perigee-*.tar.gz
maintainer-clean: distclean
	rm -f configure configure~
