lib_sources += files(
  'bounds.c',
  'eigenvalues.c',
  'improve.c',
  'rayleigh.c',
  'spectrum.c',
)
