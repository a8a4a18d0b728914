from spreadsheets import in_a_fresh_folder  # noqa: F401
