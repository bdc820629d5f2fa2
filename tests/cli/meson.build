if 'dgrod-solve' not in examples
  subdir_done()
endif
cli_env = test_env
cli_env.set('DGROD_SOLVE', examples['dgrod-solve'].full_path())
cli_env.set('DGROD_MPIEXEC', mpiexec.found() ? mpiexec.full_path() : '')
cli_env.set('DGROD_SANITIZE', get_option('b_sanitize'))
foreach name : gmsh_dep.found() ? ['usage', 'problems', 'failures', 'mpi'] : ['usage']
  test(
    'cli-' + name,
    python,
    args: ['-B', files('test_@0@.py'.format(name))],
    env: cli_env,
    depends: examples['dgrod-solve'],
    suite: 'cli',
    timeout: 600,
  )
endforeach
