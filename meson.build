project(
  'dgrod',
  'c',
  version: run_command(
    'awk',
    '/^#define DGROD_VERSION_(MAJOR|MINOR|PATCH) / { printf "%s%s", dot, $3; dot = "." }',
    files('include/dgrod/version.h'),
    check: true,
  ).stdout(),
  license: 'BSD-2-Clause',
  meson_version: '>=1.0.0',
  default_options: [
    'c_std=c11',
    'cpp_std=c++17',
    'warning_level=2',
    'buildtype=debugoptimized',
    'default_library=both',
  ],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_POSIX_C_SOURCE=200809L',
  cc.get_supported_arguments(
    # So that cleanups run when a C++ callback throws.
    '-fexceptions',
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wmissing-prototypes',
    '-fno-math-errno',
  ),
  language: 'c',
)

public_includes = include_directories('include')
subdir('pkgconfig/dependencies')
subdir('lib')
subdir('pkgconfig')
install_subdir('include/dgrod', install_dir: get_option('includedir'))

# A project that embeds this one gets the library alone, unless it asks for more.
examples_option = get_option('examples').disable_auto_if(meson.is_subproject())
tests_option = get_option('tests').disable_auto_if(meson.is_subproject())
examples = {}
if examples_option.allowed()
  subdir('examples')
endif
subdir('tests')

summary(
  {'Gmsh': gmsh_dep.found(), 'SLEPc': slepc_dep.found(), 'dgrod-solve': 'dgrod-solve' in examples},
  bool_yn: true,
)
