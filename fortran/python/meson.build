add_languages('c', native: false)
python = import('python').find_installation(pure: false)

numpy_folders = run_command(
  python,
  '-c', 'import numpy, numpy.f2py; print(numpy.get_include()); print(numpy.f2py.get_include())',
  check: true,
).stdout().strip().split('\n')

wrapped = files('oilmix_binding.f90', 'oilmix_formulas.f90', 'oilmix_oil_formulas.f90')
generated = custom_target(
  'wrapper',
  input: wrapped,
  output: [
    '_wrapper.py',
    '_coremodule.c',
    'f90wrap_oilmix_binding.f90',
    'f90wrap_oilmix_formulas.f90',
    'f90wrap_oilmix_oil_formulas.f90',
  ],
  command: [python, files('generate.py'), '@OUTDIR@', '@INPUT@'],
  install: true,
  install_dir: [python.get_install_dir() / 'oilmix/physics', false, false, false, false],
  install_tag: ['python-runtime', false, false, false, false],
)

# Inlining across modules takes a fifth off KPP's time.
inlining = fortran.get_id() == 'gcc' and host_machine.system() == 'linux' ? ['-flto'] : []

# On x86-64 the core is built twice, and physics/extension.py loads the one that the processor runs.
extensions = {'_core': []}
if fortran.get_id() == 'gcc' and host_machine.cpu_family() == 'x86_64' and not get_option('native')
  extensions += {'_core_avx2': ['-mavx2']}
endif

foreach name, vector_flags : extensions
  binding = static_library(
    'binding' + name,
    core_sources,
    files('../column/oilmix_ocean.f90', '../column/oilmix_timeline.f90', 'oilmix_arrays.f90'),
    wrapped,
    fortran_args: speed_flags + inlining + vector_flags,
    dependencies: openmp,
    pic: true,
  )
  python.extension_module(
    name,
    generated[1],
    generated[2],
    generated[3],
    generated[4],
    numpy_folders[1] / 'fortranobject.c',
    c_args: ['-w', '-O1', '-DPyInit__core=PyInit_' + name, '-I' + numpy_folders[0], '-I' + numpy_folders[1]],
    fortran_args: '-w',
    link_args: inlining + speed_flags,
    link_with: binding,
    link_language: 'fortran',
    dependencies: openmp,
    subdir: 'oilmix/physics',
    install: true,
  )
endforeach

find_caches = 'import glob, sys; print(*glob.glob("**/__pycache__", root_dir=sys.argv[1], recursive=True))'
package = meson.project_source_root() / 'src/oilmix'
caches = run_command(python, '-c', find_caches, package, check: true).stdout().split()
install_subdir(
  package,
  install_dir: python.get_install_dir(),
  exclude_directories: caches,
  install_tag: 'python-runtime',
)
