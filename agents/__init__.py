"""The agents. Each has one company's data, and learns of all others through messages."""
