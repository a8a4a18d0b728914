"""What a board needs to serve a team: its address, signing in, and its guard."""
