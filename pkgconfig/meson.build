# Outside the loader's own folders, a program must carry the library's path to be able to run.
in_system_prefix = get_option('prefix') == '/usr'
installed_libdir = get_option('prefix') / get_option('libdir')

# For --static, Debian's PETSc lists HDF5 without the folder that it lies in.
static_folders = []
if 'petsc' not in prefixed and cc.get_define('PETSC_HAVE_HDF5', prefix: '#include <petscconf.h>', dependencies: petsc_dep) != ''
  hdf5_dep = dependency('hdf5-mpi', 'hdf5-openmpi', 'hdf5-mpich', method: 'pkg-config', required: false)
  if hdf5_dep.found()
    static_folders = run_command(
      find_program('pkg-config'), '--libs-only-L', hdf5_dep.name(),
      check: true,
    ).stdout().split()
  endif
endif

# PETSc and MPI are public, because dgrod/petsc.h hands out their objects.
import('pkgconfig').generate(
  dgrod_lib,
  description: 'High-order discontinuous Galerkin solver for curved domains with straight meshes',
  libraries: [in_system_prefix ? [] : ['-Wl,-rpath,${libdir}'], mpi_cxx_libs, petsc_deps, math_dep],
  libraries_private: static_folders,
  extra_cflags: mpi_cxx_flags,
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
