if gmsh_dep.found()
  lib_sources += files(
    'cells.c',
    'copy.c',
    'files.c',
    'generate.c',
    'geometry.c',
    'kinds.c',
    'model.c',
    'msh.c',
    'options.c',
    'outline.c',
    'read.c',
    'scanner.c',
    'script.c',
    'session.c',
    'shapes.c',
    'sizes.c',
    'tags.c',
  )
else
  lib_sources += files('absent.c')
endif
