# Builds the Fortran and C hosts from oilmix's sources, with no Python, in the current folder:
#   mkdir -p build/examples && cd build/examples && make -f ../../examples/Makefile
# tiled_host needs MPI's C compiler, c_host a C compiler, and the others only gfortran.
EXAMPLES := $(dir $(lastword $(MAKEFILE_LIST)))
CORE := $(EXAMPLES)../fortran/core
FC = gfortran
FFLAGS = -O3 -fopenmp
CFLAGS = -O2 -std=c99
MPICC = mpicc
MPI_LIBS = $(filter -L% -l% -Wl%,$(shell $(MPICC) -show))

all: column_host buoy_host c_host tiled_host
.PHONY: all

# sources.txt lists the files in the order in which they compile.
liboilmix.a: $(addprefix $(CORE)/,$(shell cat $(CORE)/sources.txt))
	$(FC) $(FFLAGS) -c $^
	$(AR) rcs $@ $(notdir $(^:.f90=.o))

column_host: $(EXAMPLES)column_host/host.f90 liboilmix.a
	$(FC) $(FFLAGS) -o $@ $^

buoy_host: $(EXAMPLES)buoy_host/host.f90 liboilmix.a
	$(FC) $(FFLAGS) -o $@ $^

c_host.o: $(EXAMPLES)column_host/host.c $(CORE)/calls/oilmix.h
	$(CC) $(CFLAGS) -I$(CORE)/calls -c -o $@ $<

# The Fortran compiler links, as it knows its own run-time libraries.
c_host: c_host.o liboilmix.a
	$(FC) $(FFLAGS) -o $@ $^

ranks.o: $(EXAMPLES)tiled_host/ranks.c
	$(MPICC) -c $<

tiled_host: $(addprefix $(EXAMPLES)tiled_host/,tiled_ranks.f90 tiled_basin.f90 host.f90) ranks.o liboilmix.a
	$(FC) $(FFLAGS) -o $@ $^ $(MPI_LIBS)
