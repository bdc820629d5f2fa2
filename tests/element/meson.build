programs += [{'source': 'element/element.c'}]
