private_includes = include_directories('.')
lib_deps = [math_dep, dependency('threads'), dependency('dl'), lapack_deps, petsc_deps, slepc_dep, gmsh_dep]
lib_args = [
  '-DDGI_COVERAGE=@0@'.format(get_option('b_coverage').to_int()),
  '-DDGI_HAVE_GMSH=@0@'.format(gmsh_dep.found().to_int()),
  '-DDGI_HAVE_SLEPC=@0@'.format(slepc_dep.found().to_int()),
]

lib_sources = []
# In the order of the table in docs/contributing.md: each folder uses only those before it.
subdir('core')
subdir('element')
subdir('mesh')
subdir('mesh/parallel')
subdir('mesh/tags')
subdir('mesh/build')
subdir('mesh/periodic')
subdir('mesh/refine')
subdir('boundary')
subdir('boundary/shapes')
subdir('boundary/fit')
subdir('geometry')
subdir('geometry/quadrature')
subdir('rod')
subdir('repair')
subdir('field')
subdir('operator/kernels')
subdir('operator/problem')
subdir('operator')
subdir('solver')
subdir('solver/multigrid')
subdir('solver/linear')
subdir('solver/nonlinear')
subdir('solver/steady')
subdir('solver/outputs')
subdir('solver/time')
subdir('solver/eigen')
subdir('adapt')
subdir('io/write')
subdir('io/read')
subdir('table')
subdir('cad/model')
subdir('cad/gmsh')
subdir('cad/import')
subdir('cad/meshing')
subdir('cad')

# Tests link this archive, to reach what the installed library hides.
internal_lib = static_library(
  'dgrod-internal',
  lib_sources,
  link_whole: kernel_libs,
  include_directories: [public_includes, private_includes],
  c_args: lib_args + cc.get_supported_arguments('-ftree-vectorize'),
  dependencies: lib_deps,
  gnu_symbol_visibility: 'hidden',
  pic: true,
)
internal_dep = declare_dependency(
  link_with: internal_lib,
  include_directories: [public_includes, private_includes],
  compile_args: lib_args,
  dependencies: lib_deps,
)

version_script = meson.current_source_dir() / 'dgrod.map'
dgrod_lib = library(
  'dgrod',
  link_whole: internal_lib,
  dependencies: lib_deps,
  version: meson.project_version(),
  soversion: meson.project_version().split('.')[0],
  link_args: host_machine.system() == 'darwin' ? [] : ['-Wl,--version-script=' + version_script],
  link_depends: version_script,
  install: true,
  install_rpath: ':'.join(prefixed_libdirs),
)
dgrod_dep = declare_dependency(
  link_with: dgrod_lib,
  include_directories: public_includes,
  compile_args: mpi_cxx_flags,
  link_args: mpi_cxx_libs,
  dependencies: [math_dep, petsc_deps],
)
meson.override_dependency('dgrod', dgrod_dep)
