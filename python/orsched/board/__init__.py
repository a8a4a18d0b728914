"""The planning board: a page in the browser, served from this computer alone."""
