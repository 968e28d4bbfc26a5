# Builds the core and its test programs with every check on. Run it from the checkout's root:
#   make -f tests/fortran/Makefile [COMPILER=flang-new-19] [BUILD=folder] [SEED=n] check|stress
COMPILER ?= gfortran
BUILD ?= build/checked-$(notdir $(COMPILER))
STRESS_COLUMNS ?= 1000000
SEED ?= 1

ifneq (,$(findstring flang,$(COMPILER)))
FLAGS := -O1 -std=f2018
else
OPTIMISE ?= -O0
FLAGS := $(OPTIMISE) -g -std=f2008 -Wall -Wextra -Wpedantic -Wimplicit-interface \
	-Wimplicit-procedure -Wuse-without-only -Werror -fimplicit-none -fopenmp -fstack-arrays \
	-ffp-contract=off -fcheck=bounds,do,mem,pointer,bits -finit-real=snan -finit-integer=-99999999 \
	-finit-derived -ffpe-trap=invalid,zero,overflow -ffpe-summary=none
endif

CORE := $(abspath $(addprefix fortran/core/,$(shell cat fortran/core/sources.txt)))
PROGRAMS := check_settings check_levels check_errors check_sizes check_slick
# glibc fills fresh heap memory with the complement of this byte: 0xFE.. is -5e303 or out of range.
RUN := cd $(BUILD) && MALLOC_PERTURB_=1

.PHONY: programs check stress
programs: $(addprefix $(BUILD)/,$(PROGRAMS) stress)

check: programs
	$(RUN) sh -ec 'for name in $(PROGRAMS); do ./$$name; done; ./stress 2000 $(SEED)'

stress: $(BUILD)/stress
	$(RUN) ./stress $(STRESS_COLUMNS) $(SEED)

$(BUILD)/libchecked.a: $(CORE) tests/fortran/testing.f90 tests/fortran/Makefile
	mkdir -p $(BUILD) && rm -f $@ $(BUILD)/*.o
	cd $(BUILD) && $(COMPILER) $(FLAGS) -c $(CORE) $(abspath tests/fortran/testing.f90)
	ar rcs $@ $(BUILD)/*.o

$(BUILD)/%: tests/fortran/%.f90 $(BUILD)/libchecked.a
	cd $(BUILD) && $(COMPILER) $(FLAGS) -o $* $(abspath $<) libchecked.a
