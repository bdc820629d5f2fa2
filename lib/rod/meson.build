lib_sources += files('block.c', 'constraints.c', 'stability.c')
