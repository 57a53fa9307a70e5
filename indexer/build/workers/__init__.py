"""Where a build's tasks run: in this process, in local processes, or on Dask."""
