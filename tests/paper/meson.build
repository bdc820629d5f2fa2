if gmsh_dep.found()
  test(
    'paper',
    python,
    args: [files('test_paper.py'), examples['dgrod-paper']],
    env: test_env,
    suite: 'paper',
    timeout: 600,
  )
endif
