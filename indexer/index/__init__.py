"""The published index: its files, and the classes that read them."""
