# make            build build/bin/drybem, and the library in build/public
# make run        compare one-way and two-way drying in CASE
# make test       build and run the tests; ONLY=mesh runs those with "mesh" in their file name
# make test-ranks build with PETSc, and run the tests of tests/ranks on 1, 2 and 3 MPI ranks
# make install    install under PREFIX (/usr/local), staged in DESTDIR; make uninstall removes it
# make deb        make a Debian package in build/; make dist makes a source archive there
# make wheel      make a Python wheel in build/
# make fuzz       fuzz each file reader for FUZZ_SECONDS; ONLY=gmsh runs one
# make verify     run every verification study, into results/verify, and the tutorials; STUDY=NAME runs one,
#                 and STUDY=import the import of two results of OpenFOAM
# make bench      time the channel, and OpenFOAM if it is there; PARTS=channel runs one part
# make benches    build the programs of bench/
# make format     lay out the C files; make tidy runs clang-tidy on them
# make docs       renew the key tables of docs/case-file.md
#
# Each first installs the Debian packages that it lacks (PACKAGES=no skips that), and then builds
# on JOBS cores. MPI is built in if Open MPI is there; MPI=yes installs it, MPI=no leaves it out.
# PETSC=yes installs PETSc and builds it into the command, so that MPI ranks can share one run.
CASE ?= cases/channel_1000_resolved.ini
STUDY ?= all
BUILD ?= build
CFLAGS ?= -O3 -g
JOBS ?= $(shell nproc 2>/dev/null || echo 1)
PACKAGES ?= yes
MPI ?= auto
MPICC ?= mpicc
PETSC ?= no

WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wundef \
            -Wvla -Wwrite-strings -Wfloat-conversion -Wdouble-promotion -Wnull-dereference \
            -Wno-psabi $(WERROR)
PREPROCESS := -I. -Iinclude -isystem /usr/include/suitesparse -D_XOPEN_SOURCE=700 $(CPPFLAGS)
COMPILE := -std=gnu11 -fPIC -fno-semantic-interposition -fopenmp -fno-math-errno \
           $(WARNINGS) $(CFLAGS)

# Debian prefers OpenBLAS's pthread build where both are installed, and that one fights our threads
# for the cores. An old-style rpath also serves the libraries that LAPACKE and SuiteSparse load.
OPENBLAS ?= $(wildcard /usr/lib/$(shell $(CC) -print-multiarch 2>/dev/null)/openblas-openmp)
LINK_OPENBLAS := -L$(OPENBLAS) -Wl,--disable-new-dtags,-rpath,$(OPENBLAS)
NUMERICAL_LIBRARIES := $(if $(OPENBLAS),$(LINK_OPENBLAS)) -lspqr -lcholmod -lsuitesparseconfig \
                       -lgsl -llapacke -lopenblas -linih -ljansson -lexpat -lz -ldl -lm
LIBRARIES := $(NUMERICAL_LIBRARIES)

# Open MPI's wrapper tells its flags. For another MPI, give MPI_COMPILE and MPI_LINK.
ifneq ($(MPI),no)
MPI_COMPILE ?= $(patsubst -I%,-isystem %,$(shell $(MPICC) --showme:compile 2>/dev/null))
MPI_LINK ?= $(shell $(MPICC) --showme:link 2>/dev/null)
MPI_FLAGS := $(if $(MPI_LINK),-DDRYBEM_MPI $(MPI_COMPILE))
LIBRARIES += $(MPI_LINK)
endif

# For a PETSc that pkg-config does not know, give PETSC_COMPILE and PETSC_LINK.
PETSC_COMPILE ?= $(patsubst -I%,-isystem %,$(shell pkg-config --cflags-only-I PETSc 2>/dev/null))
PETSC_LINK ?= $(shell pkg-config --libs PETSc 2>/dev/null)
WITH_PETSC = -DDRYBEM_PETSC $(PETSC_COMPILE) $(MPI_COMPILE)
ifeq ($(PETSC),yes)
PETSC_FLAGS := $(if $(and $(PETSC_LINK),$(MPI_LINK)),$(WITH_PETSC))
LIBRARIES += $(PETSC_LINK)
endif

LIBRARY_SOURCES := $(sort $(shell find base bdim bem_particle tracking simulation -name '*.c'))
APP_SOURCES := $(filter-out app/main.c,$(sort $(shell find app -name '*.c')))
SUPPORT_SOURCES := $(wildcard tests/support/*.c)
TEST_SOURCES := $(sort $(wildcard tests/*/test_*$(ONLY)*.c))
BENCH_SOURCES := $(wildcard bench/*.c)
C_FILES := $(sort $(shell find app base bdim bem_particle bench docs include simulation tests \
                          tracking -name '*.[ch]' ! -path 'tests/release/*/*'))
SHIPPED := $(sort $(wildcard cases/*.ini meshes/*.geo meshes/*.msh))

objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
ARCHIVES := $(BUILD)/lib/libdrybem_app.a $(BUILD)/lib/libdrybem.a
COMMAND := $(BUILD)/bin/drybem
TESTS := $(patsubst tests/%.c,$(BUILD)/tests/%,$(TEST_SOURCES))
MPIRUN_TEST := $(BUILD)/tests/app/test_command_ranks
RANK_TESTS := $(filter $(BUILD)/tests/ranks/%,$(TESTS))

BUILD_PACKAGES := build $(if $(filter yes,$(MPI)),mpi) $(if $(filter yes,$(PETSC)),petsc)
# Installs the package groups $(1), then makes $(2) in a second make, which sees what was installed.
install_packages = $(if $(filter yes,$(PACKAGES)),CC='$(CC)' CPPFLAGS='$(CPPFLAGS)' \
                   sh tools/packages.sh $(1),true)
set_up = $(call install_packages,$(1)) && $(MAKE) --no-print-directory \
         $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS)) $(2)

.PHONY: always bench all run test test-ranks verify benches format tidy docs clean command-files test-files bench-files tidy-files
.SECONDARY:
.DELETE_ON_ERROR:

all:
	+@$(call set_up,$(BUILD_PACKAGES),command-files)

run: all
	$(COMMAND) compare $(CASE)

test: all
	+@$(call set_up,test $(if $(filter no,$(MPI)),,mpi) browser,test-files)
	@sh tools/run_tests.sh $(TESTS)

test-ranks:
	+@$(call set_up,build test petsc,PETSC=yes command-files $(RANK_TESTS) $(MPIRUN_TEST))
	@sh tools/run_on_ranks.sh $(RANK_TESTS)
	@sh tools/run_tests.sh $(MPIRUN_TEST)

# The studies come last, so that one that misses a limit does not keep the rest from running.
verify: all
ifneq ($(filter all import,$(STUDY)),)
	@$(call install_packages,mesher openfoam test)
	@sh tests/import/verify.sh $(COMMAND) $(BUILD)/import
endif
ifeq ($(STUDY),all)
	@$(call install_packages,mesher)
	@sh tools/run_page.sh docs/tutorial.md $(BUILD)/bin
	@sh tools/run_page.sh docs/tutorial-dryer.md $(BUILD)/bin
endif
ifneq ($(STUDY),import)
	$(COMMAND) verify $(STUDY)
endif

benches: all
	+@$(call set_up,build,bench-files)

bench: benches
	@$(call install_packages,test)
	/usr/bin/python3 bench/run.py $(BUILD) $(PARTS)

format:
	@$(call install_packages,lint)
	@clang-format -i $(C_FILES)

tidy:
	+@$(call set_up,build test lint petsc,--keep-going --output-sync tidy-files)

docs: all
	sed -i '/^## Units$$/,$$d' docs/case-file.md
	$(COMMAND) keys --markdown >> docs/case-file.md

clean:
	rm -rf $(BUILD)

command-files: $(COMMAND)
	@:
test-files: $(TESTS)
	@:
bench-files: $(patsubst %.c,$(BUILD)/%,$(BENCH_SOURCES))
	@:
tidy-files: $(addprefix tidy/,$(filter %.c,$(C_FILES)))

tidy/%:
	@found=$$(clang-tidy --quiet $* -- $(PREPROCESS) -std=gnu11 -fopenmp 2>&1) || \
	    { printf '%s\n' "$$found"; exit 1; }

$(BUILD)/obj/%.o: %.c Makefile
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(CC) $(PREPROCESS) $(COMPILE) -MMD -MP -c $< -o $@

# The command holds the shipped cases and meshes, so that drybem init works wherever it is put.
$(BUILD)/obj/shipped.o: tools/embed.sh app/commands/shipped.h $(SHIPPED) cases meshes
	@mkdir -p $(@D)
	@sh tools/embed.sh $(SHIPPED) | $(CC) $(PREPROCESS) $(COMPILE) -x c -c - -o $@

# What depends on MPI is built anew when MPI comes or goes.
MPI_SOURCES := app/study/team.c tests/app/test_command_sweep.c
$(call objects,$(MPI_SOURCES)) $(addprefix tidy/,$(MPI_SOURCES)): PREPROCESS += $(MPI_FLAGS)
$(call objects,$(MPI_SOURCES)): $(BUILD)/mpi-flags
$(BUILD)/mpi-flags: always
	@$(if $(filter yes,$(MPI)),$(if $(MPI_FLAGS),,$(error MPI=yes, but $(MPICC) is not Open MPI's)))
	@mkdir -p $(@D)
	@echo '$(MPI_FLAGS)' | cmp -s - $@ || echo '$(MPI_FLAGS)' >$@

# Likewise with PETSc, which only these files see. The linter always does.
PETSC_SOURCES := $(wildcard app/engine/*.c)
$(call objects,$(PETSC_SOURCES)): PREPROCESS += $(PETSC_FLAGS)
$(addprefix tidy/,$(PETSC_SOURCES)): PREPROCESS += $(WITH_PETSC)
$(call objects,$(PETSC_SOURCES)): $(BUILD)/petsc-flags
$(BUILD)/petsc-flags: always
	@$(if $(filter yes,$(PETSC)),$(if $(PETSC_FLAGS),,$(error PETSC=yes needs MPI, and a PETSc that \
	    pkg-config knows or PETSC_COMPILE and PETSC_LINK)))
	@mkdir -p $(@D)
	@echo '$(PETSC_FLAGS)' | cmp -s - $@ || echo '$(PETSC_FLAGS)' >$@

$(BUILD)/lib/libdrybem.a: $(call objects,$(LIBRARY_SOURCES))
$(BUILD)/lib/libdrybem_app.a: $(call objects,$(APP_SOURCES)) $(BUILD)/obj/shipped.o
$(BUILD)/lib/libdrybem_test.a: $(call objects,$(SUPPORT_SOURCES))
$(BUILD)/lib/%.a:
	@mkdir -p $(@D)
	@rm -f $@
	@$(AR) rcs $@ $^

$(COMMAND): $(BUILD)/obj/app/main.o $(ARCHIVES)
	@mkdir -p $(@D)
	@$(CC) $(COMPILE) $(LDFLAGS) $^ $(LIBRARIES) -o $@

# These start the command that lies beside them.
$(filter $(BUILD)/tests/app/test_command%,$(TESTS)): | $(COMMAND)

$(BUILD)/tests/%: $(BUILD)/obj/tests/%.o $(BUILD)/lib/libdrybem_test.a $(ARCHIVES)
	@mkdir -p $(@D)
	@$(CC) $(COMPILE) $(LDFLAGS) $^ -lcmocka $(LIBRARIES) -o $@

$(BUILD)/bench/%: $(BUILD)/obj/bench/%.o $(ARCHIVES)
	@mkdir -p $(@D)
	@$(CC) $(COMPILE) $(LDFLAGS) $^ $(LIBRARIES) -o $@

include tools/install/install.mk
include tests/fuzz/fuzz.mk
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
