"""Read and write the files that consam works with."""
