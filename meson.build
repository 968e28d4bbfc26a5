project(
  'oilmix',
  'fortran',
  version: '0.1.0',
  meson_version: '>=1.1',
  default_options: ['buildtype=release', 'default_library=static'],
)

fs = import('fs')
fortran = meson.get_compiler('fortran')
openmp = dependency('openmp', language: 'fortran', required: get_option('openmp'))

# Without contraction into fused multiply-adds, a native build rounds as a portable one does.
speed_flags = []
if fortran.get_id() == 'gcc'
  speed_flags += ['-ffp-contract=off', '-fno-semantic-interposition', '-fstack-arrays']
  # This leaves out glibc's vector exp, log and pow, whose bits depend on the place in a batch.
  speed_flags += '-nostdinc'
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
