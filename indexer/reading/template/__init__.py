"""What the pages of a site have in common, learnt from a sample and left out of each."""
