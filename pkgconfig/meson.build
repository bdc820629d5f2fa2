# Outside the loader's own folders, a program must carry the library's path to be able to run.
in_system_prefix = get_option('prefix') == '/usr'
installed_libdir = get_option('prefix') / get_option('libdir')

# PETSc and MPI are public, because dgrod/petsc.h hands out their objects.
import('pkgconfig').generate(
  dgrod_lib,
  description: 'High-order discontinuous Galerkin solver for curved domains with straight meshes',
  libraries: [in_system_prefix ? [] : ['-Wl,-rpath,${libdir}'], petsc_deps, math_dep],
)

foreach file : ['dgrod-config.cmake', 'dgrod-config-version.cmake']
  configure_file(
    input: file + '.in',
    output: file,
    configuration: {
      'VERSION': meson.project_version(),
      'MAJOR': meson.project_version().split('.')[0],
    },
    install_dir: get_option('libdir') / 'cmake' / 'dgrod',
  )
endforeach
