"""Text in and out: decoding files, escaping a user's words, and integers of any size."""
