# The library for hosts: the core and the adapters, their modules, the C header, and files by
# which pkg-config and CMake find them.
adapter_names = fs.read('hosts/sources.txt').split()
host_sources = core_sources
foreach name : adapter_names
  host_sources += files('hosts' / name)
endforeach

# Hosts call from their own threads, so no local array may be static, even without OpenMP.
thread_flags = fortran.get_id() == 'gcc' ? ['-frecursive'] : []

# AVX2 is used where this machine has it, unless the build is for another or names its processor.
avx2 = get_option('avx2').require(
  fortran.get_id() == 'gcc' and host_machine.cpu_family() == 'x86_64',
  error_message: 'it needs gfortran on x86-64',
)
wide = avx2.enabled()
own_flags = ' ' + ' '.join(get_option('fortran_args') + speed_flags)
if avx2.auto() and not (meson.is_cross_build() or ' -march=' in own_flags or 'avx' in own_flags)
  report = run_command(fortran.cmd_array(), '-march=native', '-Q', '--help=target', check: false, env: {'LC_ALL': 'C'})
  wide = ' -mavx2 [enabled]' in ' '.join(report.stdout().split())
endif
if wide
  message('The library needs a processor with AVX2; -Davx2=disabled builds one that runs on any.')
endif

# As one file, the modules are inlined into each other with no demand on the host's linker.
whole = custom_target('whole', input: host_sources, output: 'oilmix_whole.f90', command: ['cat', '@INPUT@'], capture: true)
oilmix = library(
  'oilmix',
  whole,
  fortran_args: speed_flags + thread_flags + (wide ? ['-mavx2'] : []),
  dependencies: openmp,
  version: meson.project_version(),
  install: true,
)

# Meson does not install modules itself. Each file holds the module of its own name.
modules = []
built_modules = []
foreach name : core_names + adapter_names
  modules += fs.stem(name) + '.mod'
  built_modules += oilmix.full_path() + '.p' / modules[-1]
endforeach
copied_modules = custom_target(
  'modules',
  input: oilmix,
  output: modules,
  command: ['cp', built_modules, '@OUTDIR@'],
  install: true,
  install_dir: get_option('includedir') / 'oilmix',
  install_tag: 'devel',
)

# OpenMP is passed on for linking only: as a compile flag it would switch on the host's directives.
openmp_linking = openmp.found() ? [openmp.partial_dependency(link_args: true)] : []
import('pkgconfig').generate(
  name: 'oilmix',
  libraries: ['-L${libdir}', '-loilmix', openmp_linking],
  description: 'Column physics for oil in the upper ocean',
  subdirs: 'oilmix',
)

install_headers('core/calls/oilmix.h', subdir: 'oilmix')

# A host in C links without the Fortran compiler, so it has to be told of its run-time libraries.
runtime = []
if fortran.get_id() == 'gcc'
  runtime = ['gfortran', 'm'] + (openmp.found() ? ['gomp'] : [])
endif
foreach name : ['oilmixConfig.cmake', 'oilmixConfigVersion.cmake']
  configure_file(
    input: 'cmake' / name + '.in',
    output: name,
    format: 'cmake@',
    configuration: {
      'VERSION': meson.project_version(),
      'LIBRARY': get_option('prefix') / get_option('libdir') / fs.name(oilmix.full_path()),
      'INCLUDE': get_option('prefix') / get_option('includedir') / 'oilmix',
      'RUNTIME': ';'.join(runtime),
      'OPENMP': openmp.found() and runtime.length() == 0 ? 'TRUE' : 'FALSE',
    },
    install_dir: get_option('libdir') / 'cmake/oilmix',
    install_tag: 'devel',
  )
endforeach

meson.override_dependency(
  'oilmix',
  declare_dependency(
    link_with: oilmix,
    sources: copied_modules,  # A host's files then wait for the modules
    include_directories: [oilmix.private_dir_include(), include_directories('core/calls')],
    dependencies: openmp_linking,
  ),
)
