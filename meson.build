project(
  'oilmix',
  'fortran',
  version: '0.2.0',
  meson_version: '>=1.1',
  default_options: ['buildtype=release', 'default_library=static'],
)

fs = import('fs')
fortran = meson.get_compiler('fortran')
openmp = dependency('openmp', language: 'fortran', required: get_option('openmp'))

# The flags of gfortran.flags, which a host's Makefile can read too:
# - Without contraction into fused multiply-adds, a native build rounds as a portable one does.
# - -nostdinc leaves out glibc's vector exp, log and pow, whose bits depend on the place in a batch.
# - Without -fno-ipa-ra, gfortran 12 may leave the AVX registers dirty, which slows exp tenfold.
# - The parameters have kernels copied for `usual_bins`, and vectorised before they are unrolled.
speed_flags = []
if fortran.get_id() == 'gcc'
  speed_flags += fortran.get_supported_arguments(fs.read('fortran/gfortran.flags').split())
  if get_option('native')
    speed_flags += '-march=native'
  endif
endif

core_names = fs.read('fortran/core/sources.txt').split()
core_sources = []
foreach name : core_names
  core_sources += files('fortran/core' / name)
endforeach

if get_option('python')
  subdir('fortran/python')
else
  subdir('fortran')
endif
