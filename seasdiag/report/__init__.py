"""Charts, pages and tables. Nothing here computes a statistic."""
