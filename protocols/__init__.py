"""Messages, their codec, the post office and the rules of each protocol."""
