lib_sources += files(
  'block.c',
  'build_block.c',
  'handle.c',
  'margins.c',
  'reduction.c',
  'stability.c',
  'store.c',
)
