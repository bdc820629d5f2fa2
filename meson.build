project(
  'dgrod',
  'c',
  version: '1.0.0',
  license: 'BSD-2-Clause',
  meson_version: '>=1.0.0',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=debugoptimized'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_POSIX_C_SOURCE=200809L',
  cc.get_supported_arguments(
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wmissing-prototypes',
    '-fno-math-errno',
  ),
  language: 'c',
)

math_dep = cc.find_library('m', required: false)
lapack_deps = [dependency('lapack'), dependency('blas')]
petsc_deps = [dependency('petsc', include_type: 'system'), dependency('mpi-c', include_type: 'system')]
slepc_dep = dependency('slepc', include_type: 'system', required: get_option('slepc'))
gmsh_dep = cc.find_library('gmsh', has_headers: ['gmshc.h'], required: get_option('gmsh'))

public_includes = include_directories('include')
subdir('lib')
subdir('tests')
