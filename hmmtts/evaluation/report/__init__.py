"""The VTLN paper's tables and figures for any corpus, as one page and CSV files."""
