lib_sources += files('hollows.c', 'meshing.c')
