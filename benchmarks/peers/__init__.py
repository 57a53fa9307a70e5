"""Other search engines, run for real on the data that linkvane is measured on.

Each module's `runs` gives one run for each of a few sensible set-ups. The best one counts.
"""
