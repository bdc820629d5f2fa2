if 'dgrod-solve' not in examples
  subdir_done()
endif
cli_env = test_env
cli_env.set('DGROD_SOLVE', examples['dgrod-solve'].full_path())
cli_env.set('DGROD_MPIEXEC', mpiexec.found() ? mpiexec.full_path() : '')
cli_env.set('DGROD_SANITIZE', get_option('b_sanitize'))
cli_env.set('DGROD_HAVE_GMSH', gmsh_dep.found() ? '1' : '0')
# Without Gmsh, the first files skip those of their tests that need a geometry.
always = ['usage', 'problems', 'failures', 'mpi', 'meaning', 'accuracy', 'tables']
with_gmsh = ['models', 'shapes', 'interfaces', 'numerics', 'manual', 'gallery', 'log_view']
suites = {
  'meaning': ['long'],
  'models': ['long'],
  'shapes': ['long'],
  'numerics': ['long', 'accuracy'],
  'manual': ['long', 'accuracy'],
  'gallery': ['accuracy'],
  'heat': ['long', 'accuracy'],
  'heat_combinations': ['long', 'accuracy'],
  'heat_orders': ['long', 'accuracy'],
  'outputs': ['long', 'accuracy'],
}
if slepc_dep.found()
  with_gmsh += ['heat', 'heat_combinations', 'heat_orders', 'outputs']
endif
foreach name : always + (gmsh_dep.found() ? with_gmsh : [])
  test(
    'cli-' + name,
    python,
    args: ['-B', files('test_@0@.py'.format(name))],
    env: cli_env,
    depends: examples['dgrod-solve'],
    suite: ['cli'] + suites.get(name, []),
    timeout: 600,
  )
endforeach
# One shape of each of the first families; `make sweep` runs them all. The cusp has flat cells whose
# stiffness turns its sign while their penalty hides that.
sweeps = {
  'sweep': ['--count', '14'],
  'sweep-cusp': ['--first', '189', '--count', '1', '--degrees', '2'],
}
if gmsh_dep.found() and get_option('b_sanitize') == 'none'
  foreach name, choice : sweeps
    test(
      name,
      python,
      args: ['-B', files('../sweep/sweep.py'), examples['dgrod-solve'], '--jobs', '1', choice],
      env: test_env,
      suite: ['long', 'sweep'],
      timeout: 900,
    )
  endforeach
endif
# The problems with known answers that take a second or two; `make sweep-accuracy` runs them all.
if gmsh_dep.found() and slepc_dep.found()
  test(
    'known-answers',
    python,
    args: [
      ['-B', files('../accuracy/sweep_estimates.py'), examples['dgrod-solve'], '--jobs', '1', '--must-reach'],
      ['--degrees', '3', '--accuracies', '1e-6', '--problems', 'l-shape', 'three-quarters', 'motz', 't4'],
      ['corner-fluxes', 'bratu', 'nonlinear-corner', 'peak', 'boundary-layer', 'intersecting-interfaces'],
    ],
    env: test_env,
    suite: ['long', 'sweep'],
    timeout: 900,
  )
  # Sources that no rule integrates well, and a peak beside the boundary that passes for a corner.
  test(
    'known-answers-rough',
    python,
    args: [
      ['-B', files('../accuracy/sweep_estimates.py'), examples['dgrod-solve'], '--jobs', '1', '--must-reach'],
      ['--degrees', '2', '4', '--accuracies', '1e-3', '1e-4', '--problems', 'sharp-peak', 'intersecting-interfaces'],
      ['keller-100', 'singular-source', '--only-estimated', 'keller-10000'],
      ['boundary-line', 'strong-line', 'slanted-line'],
    ],
    env: test_env,
    suite: ['long', 'sweep'],
    timeout: 900,
  )
endif
