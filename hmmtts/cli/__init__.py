"""The command line: each module parses, delegates and prints."""
