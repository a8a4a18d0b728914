"""HL7 messages to and from the hospital's system, over MLLP."""
