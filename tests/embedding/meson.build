programs += [
  {'source': 'embedding/arguments.c'},
  {'source': 'embedding/guest.c'},
  {'source': 'embedding/communicators.c', 'ranks': [4]},
  {'source': 'embedding/allocations.c', 'link_args': ['-Wl,--wrap=malloc,--wrap=calloc,--wrap=free']},
]
