"""The steps of a build that decide what must be analysed, and hand it to the workers."""
