# Each example compares with a known value, and says so by its exit status. It is run with
# strict.c linked in, so it may not cause a warning either.
strict = {}
foreach name, sources : example_sources
  strict += {name: executable('strict-' + name, sources, 'strict.c', dependencies: dgrod_dep)}
endforeach
tutorial = meson.project_source_root() / 'examples' / 'tutorial'
runs = {'01-arrays': [], '09-blocks': [], '10-accuracy': []}
if gmsh_dep.found()
  runs += {
    'first': [],
    'demo': [],
    'petsc-host': [],
    '02-heat': [tutorial / 'pipe.geo'],
    '03-convection': [tutorial / 'hemker.geo'],
    '04-time': [],
    '05-nonlinear': [],
    '07-three-dimensions': [tutorial / 'shell.geo'],
  }
  runs += have_cpp ? {'from-cpp': []} : {}
  runs += slepc_dep.found() ? {'06-eigenvalues': []} : {}
endif
foreach name, arguments : runs
  test(
    'example-' + name,
    strict[name],
    args: arguments,
    env: test_env,
    workdir: meson.current_build_dir(),
    suite: 'examples',
    timeout: 600,
  )
endforeach

foreach name : gmsh_dep.found() and mpiexec.found() ? ['08-mpi', 'petsc-host'] : []
  test(
    'example-@0@-2'.format(name),
    mpiexec,
    args: ['-n', '2', strict[name]],
    env: mpi_env,
    workdir: meson.current_build_dir(),
    suite: 'examples',
    timeout: 600,
  )
endforeach
