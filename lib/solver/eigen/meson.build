lib_sources += files(
  'bounds.c',
  'eigenvalues.c',
  'improve.c',
  'spectrum.c',
)
