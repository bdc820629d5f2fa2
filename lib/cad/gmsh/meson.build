if not gmsh_dep.found()
  subdir_done()
endif
lib_args += '-DDGI_GMSH_FOLDER="@0@"'.format('gmsh' in prefixed ? get_option('gmsh_dir') / 'lib' : '')
lib_sources += files(
  'api.c',
  'extract_mesh.c',
  'extract_shapes.c',
  'groups.c',
  'library.c',
  'result.c',
  'session.c',
  'temp_folder.c',
)
