lib_sources += files('boxtree.c', 'callback.c', 'comm.c', 'dense.c', 'pool.c', 'process.c', 'runtime.c', 'status.c', 'surroundings.c')
