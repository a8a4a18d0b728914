"""Files in and out: the readers, the writers, and the example workbook."""
