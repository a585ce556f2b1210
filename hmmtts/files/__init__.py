"""Reading users' text files and writing outputs safely."""
