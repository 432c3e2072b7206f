"""What a scenario and a case may hold."""
