lib_sources += files('choose.c', 'hollows.c', 'meshing.c', 'splitting.c', 'verdict.c')
