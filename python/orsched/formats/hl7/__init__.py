"""Bookings as other systems of a hospital know them: appointments, in HL7 v2 messages."""
