# The library for Fortran hosts: the core and the adapters, their modules and a pkg-config file.
adapter_names = fs.read('hosts/sources.txt').split()
host_sources = core_sources
foreach name : adapter_names
  host_sources += files('hosts' / name)
endforeach

# Hosts call from their own threads, so no local array may be static, even without OpenMP.
thread_flags = fortran.get_id() == 'gcc' ? ['-frecursive'] : []

oilmix = library(
  'oilmix',
  host_sources,
  fortran_args: speed_flags + thread_flags,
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
custom_target(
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

meson.override_dependency(
  'oilmix',
  declare_dependency(
    link_with: oilmix,
    include_directories: oilmix.private_dir_include(),
    dependencies: openmp_linking,
  ),
)
