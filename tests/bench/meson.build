# Built on request, by run.py. The peak rate needs a * b + c to become one instruction.
executable(
  'dgrod-bench',
  files('main.c', 'peak.c', 'probes.c', 'problems.c', 'protocol.c'),
  c_args: cc.get_supported_arguments('-ffp-contract=fast'),
  dependencies: dgrod_dep,
  build_by_default: false,
)

# Built on request: the library's own sparse storage, smoother and direct solver against PETSc's.
executable(
  'dgrod-bench-sparse',
  files('sparse/direct.c', 'sparse/main.c', 'sparse/problem.c', 'sparse/storage.c'),
  c_args: '-DGEOMETRY_FOLDER="@0@"'.format(meson.current_source_dir() / 'sparse'),
  dependencies: internal_dep,
  build_by_default: false,
)

# Built on request, by the package everyday.
executable(
  'dgrod-bench-everyday',
  files('everyday/main.c', 'everyday/solve.c', 'protocol.c'),
  dependencies: dgrod_dep,
  build_by_default: false,
)
