"""The benchmark of everyday jobs. __main__.py runs it."""
