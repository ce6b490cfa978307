"""Reading users' files: bytes → grid of text → table → assets → prices."""
