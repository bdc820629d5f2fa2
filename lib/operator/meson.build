lib_sources += files(
  'apply.c',
  'assemble.c',
  'balance.c',
  'build.c',
  'call.c',
  'capacity.c',
  'coefficients.c',
  'definite.c',
  'dg_norm.c',
  'dispatch.c',
  'evaluate.c',
  'flux.c',
  'form.c',
  'layout.c',
  'load.c',
  'matrices.c',
  'operator.c',
  'review.c',
  'peclet.c',
  'rough_load.c',
  'rough_terms.c',
  'settings.c',
  'sites.c',
  'storage.c',
  'tables.c',
  'unused_options.c',
)

# One copy of the kernels for each instruction set; dispatch.c picks one at run time.
instruction_sets = {'baseline': ['-DDGI_WIDTH=2']}
if host_machine.cpu_family() == 'x86_64'
  instruction_sets += {
    'avx2': ['-DDGI_WIDTH=4', '-mavx2', '-mfma'],
    'avx512': ['-DDGI_WIDTH=8', '-mavx512f', '-mfma'],
  }
endif
is_tuned = get_option('optimization') in ['2', '3'] and get_option('b_sanitize') == 'none'
kernel_libs = []
foreach name, flags : instruction_sets
  kernel_libs += static_library(
    'kernels-' + name,
    files('kernels/batches.c', 'kernels/blocks.c', 'kernels/cells.c', 'kernels/factors.c'),
    include_directories: [public_includes, private_includes],
    c_args: flags + ['-DDGI_ISA=' + name, '-ffp-contract=fast'] + (is_tuned ? ['-O3', '-fno-tree-vectorize', '-g1'] : []),
    gnu_symbol_visibility: 'hidden',
    pic: true,
  )
endforeach
