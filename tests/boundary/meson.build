programs += [{'source': 'boundary/curves.c'}, {'source': 'boundary/surfaces.c'}]
