"""The files of a stored fit, in every format that a release has written."""
