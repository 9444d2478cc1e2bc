"""Reading and writing files safely: text, YAML documents, tables, atomic writes and the cache."""
