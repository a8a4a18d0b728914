"""One module for each goal in the core's table, with a `TITLE` and its `items`."""
