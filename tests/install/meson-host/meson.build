project('host', 'c')
dgrod = dependency('dgrod', default_options: ['default_library=static'])
executable('first', 'first.c', dependencies: dgrod)
