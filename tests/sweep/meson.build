# The first seeds of the sweep; `make sweep` runs them all.
if gmsh_dep.found() and slepc_dep.found() and get_option('b_sanitize') == 'none'
  sweep_problems = executable(
    'sweep-problems',
    files('estimates.c', 'manufactured.c', 'problems.c', 'trial.c'),
    c_args: '-D_XOPEN_SOURCE=700',
    override_options: ['optimization=3'], # The callbacks take most of the time.
    include_directories: test_includes,
    dependencies: dgrod_dep,
  )
  test('sweep-problems', sweep_problems, args: ['0', '24'], env: test_env, suite: ['long', 'sweep'], timeout: 900, priority: 1)
  test('sweep-accuracy', sweep_problems, args: ['0', '6', '1', '1e-4'], env: test_env, suite: ['long', 'sweep'], timeout: 900)
endif
