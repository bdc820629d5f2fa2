abidiff = find_program('abidiff', required: false)
# The baseline is for 64-bit pointers, and for the types of the system's PETSc and Open MPI.
if (abidiff.found() and get_option('default_library') != 'static' and cc.sizeof('void *') == 8
  and prefixed.keys().length() == 0)
  shared = get_option('default_library') == 'both' ? dgrod_lib.get_shared_lib() : dgrod_lib
  test(
    'abi',
    python,
    args: ['-B', files('test_abi.py')],
    env: {'DGROD_LIBRARY': shared.full_path()},
    depends: shared,
    suite: 'abi',
    timeout: 600,
  )
endif
