if gmsh_dep.found()
  lib_sources += files(
    'apexes.c',
    'cells.c',
    'copy.c',
    'elements.c',
    'face_check.c',
    'files.c',
    'fragments.c',
    'generate.c',
    'geometry.c',
    'kinds.c',
    'model.c',
    'msh.c',
    'outcome.c',
    'outline.c',
    'read.c',
    'scanner.c',
    'script.c',
    'session.c',
    'sewing.c',
    'shapes.c',
    'size_field.c',
    'sizes.c',
    'step.c',
    'step_names.c',
    'strategies.c',
    'tags.c',
  )
else
  lib_sources += files('absent.c')
endif
