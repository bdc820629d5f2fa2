# Built on request, by run.py. The peak rate needs a * b + c to become one instruction.
executable(
  'dgrod-bench',
  files('main.c', 'peak.c', 'probes.c', 'problems.c'),
  c_args: cc.get_supported_arguments('-ffp-contract=fast'),
  dependencies: dgrod_dep,
  build_by_default: false,
)
