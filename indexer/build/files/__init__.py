"""The files of a build: scratch space, new arrays, what is re-used, and publishing."""
