"""One module for each family of methods. Each lists its `CASES`."""
