"""The control flow of each search method. Their inner loops are in the Rust core."""
