"""Files, locks, cores, versions and error messages. Nothing here knows of rankings."""
